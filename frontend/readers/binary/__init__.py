"""Binary formats, a module for each. Every one has `open_sheet(path, options)`."""
