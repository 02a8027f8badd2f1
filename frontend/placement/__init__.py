"""Finding how each sensor is worn, and turning its axes back to how they lay in training."""
