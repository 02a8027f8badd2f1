"""Data directories, manifests, and label files in and out."""
