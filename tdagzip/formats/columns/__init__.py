"""Tables of 32-bit words in programs."""
