"""Finds repeats at any distance: anchors.py notes places in the input, and finder.py grows them."""
