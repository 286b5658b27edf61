"""The unwind tables of programs."""
