"""Frame, event and count measures, and the folds of a cross-validation."""
