"""ARM64 machine code."""
