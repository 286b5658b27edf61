"""Sound and images as plain samples."""
