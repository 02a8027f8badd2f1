"""A model for one person, from one visit."""
