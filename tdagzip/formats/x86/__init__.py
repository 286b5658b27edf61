"""x86 machine code."""
