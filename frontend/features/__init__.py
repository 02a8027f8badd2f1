"""From windows of samples to the frames that a model scores."""
