"""Topologies, emissions, LDA and the model file."""
