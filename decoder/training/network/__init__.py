"""Training the convolutional network that scores the states."""
