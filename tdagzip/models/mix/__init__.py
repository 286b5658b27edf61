"""The `mix` model: many contexts predict each byte, and a mixer learns how far to trust each.

Start with model.py. This file imports nothing, so that loading a recipe does not load the model.
"""
