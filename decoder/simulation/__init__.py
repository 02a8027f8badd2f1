"""A simulated limb and its accelerometer, from which the built-in finder learns."""
