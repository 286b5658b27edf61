"""Predicts a number as a weighted sum of others, and learns the weights as it goes.

This is the normalised least-mean-squares filter. The twin is in models/pictures/coder.h.
"""

from collections.abc import Sequence

from tdagzip.models.integers import clamp, wrap


def regress(weights: Sequence[int], inputs: Sequence[int], most: int) -> int:
    """The sum, kept within `most` of 0. A weight counts 65,536ths."""
    total = sum(weight * value for weight, value in zip(weights, inputs, strict=False))
    return clamp(total >> 16, -most, most)


def correct_weights(
    weights: list[int], inputs: Sequence[int], error: int, calm: int, slowness: int
) -> None:
    """Move the weights by about 2^-`slowness` of what would remove `error`.

    Inputs whose squares add up to less than `calm` are mostly noise, and move them less.
    """
    energy = calm + sum(value * value for value in inputs)
    gain = error << 32 >> slowness + energy.bit_length() - 1
    for place, value in enumerate(inputs):
        weights[place] = wrap(weights[place] + (gain * value + (1 << 15) >> 16), 32)
