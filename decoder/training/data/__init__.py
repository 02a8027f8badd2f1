"""What training learns from, and the variations of it that other people would have made."""
