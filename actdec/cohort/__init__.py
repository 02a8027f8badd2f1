"""Many recordings in one run: in parallel, resumable, and past the ones that fail."""
