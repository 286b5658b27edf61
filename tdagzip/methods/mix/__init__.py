"""Joins the `mix` model to the range coder, and says how its settings travel in a payload."""
