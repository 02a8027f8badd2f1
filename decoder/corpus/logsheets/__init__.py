"""Logs and prescriptions, as people type them."""
