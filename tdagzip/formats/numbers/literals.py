"""Codes a number by its residual: how many steps it lies from the prediction.

The twin is formats/numbers/literals.h.
"""

from tdagzip.formats.numbers.binarization import EXPONENT, RESIDUAL, ZEROS, Binarizer
from tdagzip.formats.numbers.form import FLOAT, FLOAT_POINT, INTEGER_POINT, Form
from tdagzip.formats.numbers.predictor import Predictor, back
from tdagzip.models.integers import BIT, clamp, log, shift, wrap
from tdagzip.models.mixers import FLAGS

# The decisions about a residual. Each name is the first of a run.
_AT_LEAST, _LONGER, _SHORTER, _SIGN, _SECOND_BIT, _THIRD_BIT = FLAGS, 3, 20, 32, 40, 48
_PERIOD = 32  # A channel's low zeros are those common to its last one or two periods of literals.


class Literals:
    """Codes the numbers that no copy gives."""

    def __init__(self, form: Form, predictor: Predictor, binarizer: Binarizer) -> None:
        self._form, self._predictor, self._binarizer = form, predictor, binarizer
        # For each channel: the count of literals, and the bits set in this period and the last.
        self._seen = [(0, 0, 0)] * form.channels

    def zeros(self, channel: int) -> int:
        """How many low bits have lately been 0, as when float16 values are stored as float32."""
        bits = self._seen[channel][1] | self._seen[channel][2]
        most = self._form.fraction or 8 * self._form.width - 8
        return min((bits & -bits).bit_length() - 1, most) if bits else 0

    def code(self, number: int, channel: int, left: int) -> int:
        """Code and return `number`. The last number of its channel was `left`."""
        if zeros := self.zeros(channel):
            self._binarizer.select((ZEROS,))
            zeros *= self._binarizer.code_decision(0, number % (1 << zeros) == 0)
        if self._form.family == FLOAT:
            number = self._code_float(number, channel, zeros)
        else:
            number = self._code_integer(number, channel, zeros, left)
        count, bits, earlier = self._seen[channel]
        count, bits = count + 1, bits | number
        self._seen[channel] = (count, bits, earlier) if count < _PERIOD else (0, 0, bits)
        return number

    def _code_integer(self, number: int, channel: int, zeros: int, left: int) -> int:
        bits, unit = 8 * self._form.width - zeros, INTEGER_POINT + zeros
        # Fixed point has no room for a 64-bit integer's top bits, so those come from `left`.
        rise = self._predictor.prediction - self._predictor.left
        rise = wrap(rise + (left % (1 << zeros) << INTEGER_POINT))
        eighths = rise >> unit - 3 & 7
        flip = eighths >> 2
        guess = ((left >> zeros) + (rise >> unit) + flip) % (1 << bits)
        residual = wrap((number >> zeros) - guess, bits)
        residual = self._code_residual(residual, channel, unit, flip, eighths, guess)
        return (guess + residual) % (1 << bits) << zeros

    def _code_float(self, number: int, channel: int, zeros: int) -> int:
        """Floats crowd together near 0, so that their steps are no measure of distance.

        The steps used here are those of the `floor` exponent, which covers the likely values.
        A float below that loses low bits, which follow its residual.
        """
        form, binarizer, prediction = self._form, self._binarizer, self._predictor.prediction
        fraction, sign = form.fraction - zeros, 1 << 8 * form.width - 1
        reach = (abs(prediction) + 2 * self._predictor.channel.slow).bit_length()
        floor = max(form.top + reach - 1 - FLOAT_POINT, 1)
        unit = FLOAT_POINT - fraction + floor - form.top
        guess = shift(abs(prediction), -unit)
        flip = int(prediction < 0)
        nearness = clamp(log(abs(prediction)) - log(self._predictor.channel.slow) >> 7, -4, 6)

        below, significand = floor - form.exponent(number), form.significand(number) >> zeros
        steps = significand >> below if below > 0 else significand + (-below << fraction)
        # Negative floats count down from -1, so that -0.0 has a place of its own.
        guess, steps = ~guess if flip else guess, ~steps if number & sign else steps
        residual = self._code_residual(wrap(steps - guess), channel, unit, flip, nearness, 0)
        steps = wrap(guess + residual)
        negative, steps = steps < 0, max(steps, ~steps)

        if steps or floor == 1:
            lost = clamp(fraction + 1 - steps.bit_length(), 0, floor - 1)
            size = (steps << lost | binarizer.code_raw(significand, lost)) + (
                floor - 1 - lost << fraction
            )
        else:  # Every bit was lost.
            size = number % sign >> zeros
            if below := binarizer.code_count(
                EXPONENT, max(floor - (size >> fraction), 0) if size else 0
            ):
                size = floor - below << fraction | binarizer.code_raw(size, fraction)
            else:
                size = 0
        return negative * sign | (size << zeros) % sign

    def _code_residual(
        self, residual: int, channel: int, unit: int, flip: int, detail: int, guess: int
    ) -> int:
        """Code its length in bits, its sign, up to two more bits, and the rest as noise.

        `unit` is the place of a step in fixed point. With `flip` the residual is negated, so that
        predictions that are biased in opposite directions share what they learn.
        """
        code_decision = self._binarizer.code_decision
        expected = self._select_contexts(channel, unit, flip, detail, guess)
        size, negative = abs(residual), (-residual if flip else residual) < 0
        actual, length = size.bit_length(), expected
        if not expected or code_decision(_AT_LEAST, actual >= expected):
            while length < 64 and code_decision(
                _LONGER + min(length - expected, 16), actual > length
            ):
                length += 1
        else:
            length -= 1
            while length and code_decision(
                _SHORTER + min(expected - 1 - length, 11), actual < length
            ):
                length -= 1
        if not length:
            return 0
        excess = clamp(length - expected + 3, 0, 7)
        negative = bool(code_decision(_SIGN + excess, negative))
        # The density is nearly level across a short length's range, so its bits are noise.
        coded, rest = 1, length - 1
        if rest and (excess > 1 or length < 4):
            rest -= 1
            coded = 2 + code_decision(_SECOND_BIT + excess, size >> rest & 1)
            if rest and (excess > 3 or length < 5):
                rest -= 1
                coded = 2 * coded + code_decision(
                    _THIRD_BIT + 2 * excess + coded - 2, size >> rest & 1
                )
        size = coded << rest | self._binarizer.code_raw(size, rest)
        return -size if negative != flip else size

    def _select_contexts(self, channel: int, unit: int, flip: int, detail: int, guess: int) -> int:
        """Return the length that the residual is expected to have."""
        form, predictor = self._form, self._predictor
        fast, slow = log(predictor.channel.fast), log(predictor.channel.slow)
        scale = (fast + slow >> 1) + (predictor.column.excess >> 4)
        expected = clamp(scale // BIT + 1 - unit, 0, 63)
        few, origin = min(expected, 4), BIT * (unit + expected - 1)

        def grade(size: int, coarseness: int, most: int) -> int:
            return clamp(size - origin >> coarseness, -most, most)

        if not form.mixed:
            self._binarizer.select((RESIDUAL, grade(scale, 6, 15), few, detail))
            return expected
        errors, modes, left, above = predictor.errors, predictor.modes, form.channels, form.above
        around = sum(back(errors, lag) for lag in (left, above, above + left, above - left))
        last, other = log(back(errors, left)), log(back(errors, 1 if left > 1 else 2))
        if expected < 4 and form.family != FLOAT:  # Some values may be commoner than others.
            fifth = (RESIDUAL + 4, guess, expected, flip)
        else:
            fifth = (RESIDUAL + 4, grade(fast, 6, 16), predictor.column.excess >> 10, few + 4)
        self._binarizer.select(
            (RESIDUAL, grade(scale, 5, 31), few, detail),
            (RESIDUAL + 1, grade(log(around) - 2 * BIT, 7, 12), grade(slow, 7, 8), few),
            (RESIDUAL + 2, grade(other, 8, 10), grade(last, 8, 10), few, back(modes, 1)),
            (RESIDUAL + 3, channel, expected, back(modes, left), flip),
            fifth,
        )
        return expected
