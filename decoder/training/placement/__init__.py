"""Bringing the training recordings to one placement, and learning to find that of others."""
