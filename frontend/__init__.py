"""Samples in, feature frames out. Private to actdec."""
