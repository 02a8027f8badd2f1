"""The built-in finder, which finds, counts and groups the sets of any exercise."""
