"""From a set's samples to how far, how fast and how smoothly each repetition went."""
