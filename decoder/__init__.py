"""Feature frames in, labelled segments out. Private to actdec."""
