"""Least-mean-squares (LMS) filters: weighted sums of inputs, whose weights learn as they go.

Stored files depend on how each rounds, so none can stand in for another:

    pixels, JPEG  Normalised LMS. The inputs are small, and a shift stands in for the division.
    numbers       Normalised LMS in block floating point, for inputs of any size up to 64 bits.
    samples       Sign-error LMS, whose 16-bit products fit eight to a vector.

The twin is models/lms.h.
"""

from collections.abc import Sequence

from tdagzip.models.integers import clamp, shift, wrap

_BLOCK_POINT = 24  # The bits of fraction in a weight, and the bits that the largest input keeps.
SIGN_POINT = 13  # Weights have twice this many bits of fraction, and predict with the upper half.
_LEAST_NORM = 33  # Keeps faint noise from shaking the weights.


def regress(weights: Sequence[int], inputs: Sequence[int], most: int) -> int:
    """Normalised LMS's prediction, kept within `most` of 0. A weight counts 65,536ths."""
    total = sum(weight * value for weight, value in zip(weights, inputs, strict=False))
    return clamp(total >> 16, -most, most)


def correct_weights(
    weights: list[int], inputs: Sequence[int], error: int, regulariser: int, rate_shift: int
) -> None:
    """Move the weights by about 2^-`rate_shift` of what would remove `error`.

    Inputs whose squares add up to less than `regulariser` are mostly noise, and move them less.
    """
    energy = regulariser + sum(value * value for value in inputs)
    gain = error << 32 >> rate_shift + energy.bit_length() - 1
    for place, value in enumerate(inputs):
        weights[place] = wrap(weights[place] + (gain * value + (1 << 15) >> 16), 32)


class BlockLms:
    """One step of normalised LMS, on inputs that share an exponent.

    `usual` is the usual size of an error, and serves as the regulariser.
    """

    def __init__(self, weights: list[int], inputs: Sequence[int], usual: int) -> None:
        self._weights, self._usual = weights, usual
        self._exponent = max(usual, *map(abs, inputs)).bit_length() - _BLOCK_POINT
        self._inputs = [shift(value, -self._exponent) for value in inputs]
        total = sum(value * weight for value, weight in zip(self._inputs, weights, strict=True))
        self.prediction = shift(total, self._exponent - _BLOCK_POINT)

    def update(self, size: int, negative: bool, rate_shift: int) -> None:
        """Move the weights by 2^-`rate_shift` of what would remove an error of this `size`."""
        size = shift(min(size, 2 * self._usual), -self._exponent)
        usual = shift(self._usual, -self._exponent)
        energy = sum(value * value for value in self._inputs) + usual * usual
        # The energy is 0 or over 2^45, so it can spare 12 bits.
        step = (size << _BLOCK_POINT + 12) // ((energy >> 12) + 1) * (-1 if negative else 1)
        places = _BLOCK_POINT + rate_shift
        for i, value in enumerate(self._inputs):
            change = step * value + (1 << places - 1) >> places
            self._weights[i] = wrap(self._weights[i] + change, 32)


def sign_lms_predict(weights: Sequence[int], inputs: Sequence[int]) -> int:
    """The weighted sum, with SIGN_POINT bits of fraction."""
    upper = (clamp(wrap(weight, 32) >> SIGN_POINT, -32768, 32767) for weight in weights)
    return wrap(sum(weight * value for weight, value in zip(upper, inputs, strict=True)), 32)


def sign_lms_update(weights: list[int], inputs: Sequence[int], negative: bool, rate: int) -> None:
    """Move the weights by about 2^`rate` in all. An edge or a click counts as any other error."""
    step = min((1 << rate) // (_LEAST_NORM + sum(map(abs, inputs))) | 1, 32767)
    for i, value in enumerate(inputs):
        weights[i] += (-step if negative else step) * value
