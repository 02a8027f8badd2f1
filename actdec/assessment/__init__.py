"""Whole segments: their features, the selection of those, classifiers, and their evaluation."""
