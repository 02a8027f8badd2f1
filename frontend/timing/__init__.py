"""Puts samples on one even clock: time stamps, resampling, and the fusing of sensors."""
