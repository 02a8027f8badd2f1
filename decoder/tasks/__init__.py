"""What a model does with a corpus: it decodes it, aligns its known labels, or classifies its pre-cut trials."""
