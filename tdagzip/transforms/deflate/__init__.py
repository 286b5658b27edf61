"""Puts the contents of deflate streams in their place."""
