"""Training the HMMs, their mixtures and the LDA, which align the frames for the network."""
