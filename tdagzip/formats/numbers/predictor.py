"""Predicts the next number's value, in fixed point, and the size of the error.

A fixed sum of neighbours takes out the trend. What it leaves is called a difference, and a filter
that learns by normalised least mean squares predicts that from the differences nearby.
The twin is formats/numbers/predictor.h.
"""

from dataclasses import dataclass

from tdagzip.formats.numbers.form import Form
from tdagzip.models.integers import BIT, clamp, log, wrap
from tdagzip.models.lms import BlockLms

# How a number was coded: by its residual, as the next of a copy, or as the first of one.
LITERAL, FOLLOWED, COPIED = range(3)

_LARGEST_ERROR = 1 << 58  # So that the sum of four fits 64 bits.


@dataclass
class ChannelState:
    """What is learned for each series."""

    weights: list[int]
    count: int = 0  # Of the numbers that were learned from.
    fast: int = 0  # The mean error of about the last 8.
    slow: int = 0  # And of about the last 32.


@dataclass
class ColumnState:
    """What is learned for each place in a row. With no rows, a channel is a column."""

    count: int = 0
    mean: int = 0  # Of its differences.
    excess: int = 0  # The logarithm of its errors less that of its channel's, times 16.


class Predictor:
    """For each number, call `advance` and then either `follow`, or `predict` and `observe`."""

    def __init__(self, form: Form) -> None:
        self._form, self._terms, self._lags = form, form.terms(), form.lags()
        self._channels = [ChannelState([0] * form.taps) for _ in range(form.channels)]
        self._columns = [ColumnState() for _ in range(form.row or form.channels)]
        self.values: list[int] = []
        self.differences: list[int] = []
        self.errors: list[int] = []
        self.modes: list[int] = []
        self.prediction = 0
        self.advance()

    def advance(self) -> None:
        """Turn to the next number."""
        place = len(self.values)
        self.channel = self._channels[place % len(self._channels)]
        self.column = self._columns[place % len(self._columns)]
        self.left = back(self.values, self._form.channels)
        self._trend = wrap(sum(factor * back(self.values, lag) for lag, factor in self._terms))

    def predict(self) -> None:
        """Set `prediction`."""
        self.prediction = self._trend
        if not self._form.taps:
            return
        inputs = [self.column.mean, *(back(self.differences, lag) for lag in self._lags)]
        self._filter = BlockLms(self.channel.weights, inputs, self.channel.slow)
        self.prediction = wrap(self._trend + self._filter.prediction)

    def follow(self, number: int) -> None:
        """Pass a number that a copy gave. It says nothing of how the literals behave."""
        self._remember(number, FOLLOWED)
        self.errors.append(back(self.errors, self._form.channels) // 2)

    def observe(self, number: int, mode: int) -> None:
        """Learn from the number that `predict` was called for."""
        channel, column = self.channel, self.column
        self._remember(number, mode)
        error = wrap(self.values[-1] - self.prediction)
        size = min(abs(error), _LARGEST_ERROR)
        self.errors.append(size)
        # The first errors are as large as the numbers, so they must not stay in any mean.
        if settled := channel.count >= 4:
            size = min(size, 4 * max(channel.fast, channel.slow) + 16)  # Nor may one jump.
        if self._form.taps:
            # The weights move by 1/8 of what would remove the error, and later by 1/32.
            rate = 3 + (channel.count >= 256) + (channel.count >= 2048)
            self._filter.update(size, error < 0, rate)

        # Each mean moves by about 1 / count at first.
        column.count += 1
        rate = min(column.count.bit_length(), 7) if settled else 0
        if size == self.errors[-1]:  # It was no jump.
            column.mean = wrap(column.mean + (wrap(self.differences[-1] - column.mean) >> rate))
        if self._form.columns:
            # The mean of a logarithm is about half a bit under the logarithm of the mean.
            excess = clamp(log(size) - log(channel.slow) + BIT // 2, -3 * BIT, 3 * BIT)
            column.excess += 16 * excess - column.excess >> max(rate, 4)
        channel.count += 1
        rate = min(channel.count.bit_length(), 5) if settled else 0
        channel.fast += size - channel.fast >> min(rate, 3)
        channel.slow = min(channel.slow + (size - channel.slow >> rate), 8 * channel.fast + 16)

    def _remember(self, number: int, mode: int) -> None:
        self.values.append(self._form.fixed(number, self.left))
        self.differences.append(wrap(self.values[-1] - self._trend))
        self.modes.append(mode)


def back(past: list[int], lag: int) -> int:
    """The entry `lag` places back. Before the start, all are 0."""
    return past[-lag] if lag <= len(past) else 0
