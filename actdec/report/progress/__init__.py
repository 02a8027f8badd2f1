"""Each person's exercises over the weeks, on the page and in figures."""
