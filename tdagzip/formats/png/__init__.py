"""The chunks of PNG files."""
