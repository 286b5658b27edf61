"""A model of arrays of numbers. docs/format/numbers.md specifies it.

    form.py          How an array is stored and predicted: the model's settings.
    stream.py        Those settings as bytes, and the model as a tree's streams use it.
    model.py         The loop that both encodes and decodes. Each number is copied or a literal.
    predictor.py     Where the next number should lie, and how far off that may be.
    literals.py      Codes a number by its distance from the prediction.
    binarization.py  Codes values as binary decisions and raw bits.

Only an encoder needs the rest: detect/ finds arrays, encode.py tunes the form of one, and copies.py
finds what repeats in it.
"""
