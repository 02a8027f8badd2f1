"""Text files and workbooks. One reader serves them all, and a device's export is a dialect."""
