"""Arrays whose numbers are multiples of one unit."""
