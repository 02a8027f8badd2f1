"""What only the models of released formats need, so that they decode as they did. Nothing new may lean on it."""
