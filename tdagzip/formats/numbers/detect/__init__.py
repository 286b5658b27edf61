"""Finds arrays of numbers, with or without a header, and chooses how to code them.

finding.py is the way in. layouts.py guesses cheaply where the numbers begin and how wide they are,
unless the caller's buffer says so (hints.py). If a tiny trial bears that out, forms.py searches for
their type, channels, rows and predictor, and contest.py sets the result against the routes that
the bytes would otherwise take.
"""
