"""Fitting a model to one person, with labels or without."""
