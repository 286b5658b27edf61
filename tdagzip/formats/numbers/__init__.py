"""A model of arrays of numbers. docs/format/numbers.md specifies it.

predictor.py says where the next number should lie, and how far off that may be. mixer.py gives a
probability to each yes-or-no question that is then asked about it.
"""
