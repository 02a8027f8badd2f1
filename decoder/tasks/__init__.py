"""What else a model does besides decoding: it aligns known labels, and classifies pre-cut trials."""
