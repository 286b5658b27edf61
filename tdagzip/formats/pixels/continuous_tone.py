"""Codes the pixels of photographs, which are near their neighbours but seldom the same.

Each sample is predicted by an LMS filter, from the gradients around it and from the pixel's earlier
channels. As in CALIC, the error is coded in the context of an *energy*, made of the errors and
gradients nearby. The twin is formats/pixels/continuous_tone.h.
"""

from collections import defaultdict

from tdagzip.formats.pixels.canvas import ERRORS, GRADIENTS, NE, NN, NW, WW, Canvas, N, W
from tdagzip.formats.pixels.picture import MOST_CHANNELS, Picture
from tdagzip.models.integers import clamp
from tdagzip.models.lms import correct_weights, regress
from tdagzip.models.pictures.coder import SIGNS, PictureCoder, key, scaled

_PASSED_ON = 5  # The inputs that each channel gives to those after it.
_MOST_TAPS = len(GRADIENTS) + _PASSED_ON * (MOST_CHANNELS - 1)
_REGULARISER, _RATE_SHIFT, _LARGEST_ERROR = 256, 7, 65535


def samples_of(picture: Picture, pixel: int) -> list[int]:
    data, size = pixel.to_bytes(picture.pixel_bytes, "little"), picture.sample_bytes
    return [int.from_bytes(data[at : at + size], "big") for at in range(0, len(data), size)]


def guess_errors(picture: Picture, neighbours: list[int], pixel: int) -> list[int]:
    """What to remember as the errors of a new colour that was not predicted here."""
    triples = zip(
        *(samples_of(picture, one) for one in (pixel, neighbours[W], neighbours[N])), strict=True
    )
    return [min(abs(2 * own - west - north), _LARGEST_ERROR) for own, west, north in triples]


class ContinuousTone:
    """Its weights last from one picture to the next."""

    def __init__(self, coder: PictureCoder) -> None:
        self._coder = coder
        self._weights: dict[tuple[int, int], list[int]] = defaultdict(lambda: [0] * _MOST_TAPS)

    def code(self, canvas: Canvas, neighbours: list[int], pixel: int) -> tuple[int, list[int]]:
        """Returns the pixel, and the size of each channel's error in quarters."""
        picture, known, error = canvas.picture, b"", 0
        top = (1 << 8 * picture.sample_bytes) - 1
        earlier: list[int] = []
        errors = [0, 0]
        for channel, real in enumerate(samples_of(picture, pixel)):
            near = [samples_of(picture, one)[channel] for one in neighbours]
            weights, base = self._weights[picture.channels, channel], near[W] + near[N]
            inputs = [2 * (near[one] - near[other]) for one, other in GRADIENTS] + earlier
            fine = clamp(8 * base + regress(weights, inputs, 16 * top), 0, 16 * top)  # In 16ths.
            guess = fine + 8 >> 4

            past = [canvas.trace(which).errors[channel] for which in (W, N, NW, NE, WW, NN)]
            close, far = sum(past[:2]), sum(past[2:])
            gradient = sum(abs(one) for one in inputs[:3]) // 2
            energy = (close + 2 * errors[-1] + 2 * gradient) // 8
            level = scaled(energy, 1)
            gaps = (scaled(abs(guess - near[which]), 0) for which in (W, N))
            keys = [
                key(channel, level >> 1),
                key(channel, scaled(energy, 2), abs(fine - 16 * guess) >> 1),
                key(channel, scaled(errors[-1], 1), scaled(errors[-2], 0), scaled(close + far, 1)),
                key(channel, guess * 256 // (top + 1), level >> 2),
                key(channel, *gaps, level >> 1),
                key(channel, scaled(past[0], 0), scaled(past[1], 0), scaled(far, 0)),
                key(channel, scaled(gradient, 1), scaled(close, 0)),
            ]
            last, error = error, (real - guess + top // 2 + 1 & top) - top // 2 - 1
            size = self._coder.size(ERRORS, keys, 0, min(level, 15), abs(error))
            sign = (fine + 8) % 16 // 4 + 4 * min(level // 2, 3) + 16 * (size > 1)
            sign += 32 * ((last > 0) + 2 * (last < 0)) + 384 * (base > 2 * guess)
            sign += 96 * ((guess < size) + 2 * (guess + size > top))
            error = -size if size and self._coder.counters.ask(SIGNS, sign, error < 0) else size
            sample = guess + error & top
            known += sample.to_bytes(picture.sample_bytes, "big")

            # An edge gives a large error that says little, so errors count only so far.
            miss, limit = 16 * sample - fine, 8 * energy + 16
            correct_weights(weights, inputs, clamp(miss, -limit, limit), _REGULARISER, _RATE_SHIFT)
            errors.append(min(abs(miss) >> 2, _LARGEST_ERROR))
            earlier += *inputs[:3], 2 * sample - base, miss >> 3
        return int.from_bytes(known, "little"), errors[2:]
