"""What a file says of time: dates, units, time columns, and rates."""
