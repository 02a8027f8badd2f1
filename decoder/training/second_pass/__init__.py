"""Training the second pass, which judges each whole candidate."""
