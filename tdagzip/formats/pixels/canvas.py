"""The pixels around the next one. The twin is formats/pixels/canvas.h."""

from collections import defaultdict
from typing import NamedTuple

from tdagzip.formats.pixels.picture import MOST_CHANNELS, Picture

CHOICES, NIBBLES, ERRORS = range(3)  # The kinds of symbol.

# Neighbours are named by the compass, and these are their steps to the left and up.
W, N, NW, NE, WW, NN, NEE, NWW, NNE, NNW, WWW, NNN = range(12)
# fmt: off
STEPS = (
    (1, 0), (0, 1), (1, 1), (-1, 1), (2, 0), (0, 2),
    (-2, 1), (2, 1), (-1, 2), (1, 2), (3, 0), (0, 3),
)
# The pairs whose differences predict a sample of continuous tone.
GRADIENTS = (
    (W, NW), (N, NW), (NE, N), (W, WW), (N, NN), (NEE, NE),
    (NW, NWW), (NE, NNE), (NW, NNW), (WW, WWW), (NN, NNN), (NN, NNE),
)
# fmt: on


class Trace(NamedTuple):
    """What is remembered of each recent pixel."""

    distance: int = 0  # Of a match that predicted it.
    errors: tuple[int, ...] = (0,) * MOST_CHANNELS
    choice: int = 0
    novelty: int = 0  # From 0 to 255: how often colours around here are new.


class Canvas:
    """A picture in a stream. Rows run on into each other, and all before the first is 0."""

    def __init__(self, text: bytearray, place: int, picture: Picture) -> None:
        self.text, self.picture = text, picture
        self.place, self.count = place, 0  # Of the next pixel, in the stream and in the picture.
        self.lags = [max(left + up * picture.width, 1) for left, up in STEPS]
        self._traces: dict[int, Trace] = defaultdict(Trace)

    def pixel_at(self, place: int) -> int:
        """A pixel is a number, with its first byte lowest."""
        return int.from_bytes(self.text[place : place + self.picture.pixel_bytes], "little")

    def neighbours(self) -> list[int]:
        size = self.picture.pixel_bytes
        return [
            0 if lag > self.count else self.pixel_at(self.place - lag * size) for lag in self.lags
        ]

    def trace(self, which: int) -> Trace:
        return self._traces[self.count - self.lags[which]]

    def put(self, pixel: int, trace: Trace) -> None:
        """Move past a pixel."""
        size = self.picture.pixel_bytes
        self.text[self.place : self.place + size] = pixel.to_bytes(size, "little")
        self._traces[self.count] = trace
        self._traces.pop(self.count - self.lags[NNN] - 3, None)
        self.place, self.count = self.place + size, self.count + 1
