"""Whether a signal can be trusted: faulty channels, time not worn, and likeness to the training data."""
