"""Signal files in, one block-wise Recording out."""
