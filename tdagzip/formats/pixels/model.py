"""Codes a stream of pictures. The twin is formats/pixels/model.c.

Many pictures are partly drawn and partly photographed, so the model switches between two modes at
each pixel, as CALIC does. It goes by the *novelty* there: how often nearby colours have been new.
"""

from tdagzip.errors import CorruptError
from tdagzip.formats.pixels.canvas import NE, Canvas, N, Trace, W
from tdagzip.formats.pixels.continuous_tone import ContinuousTone, guess_errors
from tdagzip.formats.pixels.discrete_tone import CANDIDATES, DiscreteTone
from tdagzip.formats.pixels.picture import HEADER, Picture
from tdagzip.models.pictures.coder import PictureCoder

_GREY_THRESHOLD, _COLOUR_THRESHOLD = 80, 208  # Greys are often alike by chance.
_GATED = 15  # In the place of a choice of candidate.


def code(coder: PictureCoder, text: bytearray) -> None:
    """An encoder reads `text`, and a decoder fills it."""
    discrete, continuous = DiscreteTone(coder, len(text)), ContinuousTone(coder)
    place, header = 0, bytes(HEADER.size)
    while place < len(text):
        if (start := place + HEADER.size) > len(text):
            raise CorruptError("a picture's header is cut short")
        header = bytes(map(coder.header_byte, range(HEADER.size), text[place:start], header))
        text[place:start], picture = header, Picture(*HEADER.unpack(header))
        if not picture.is_valid or (place := start + picture.size) > len(text):
            raise CorruptError("a picture's header is not valid")
        _code_picture(Canvas(text, start, picture), discrete, continuous)


def _code_picture(canvas: Canvas, discrete: DiscreteTone, continuous: ContinuousTone) -> None:
    picture = canvas.picture
    threshold = (
        256 if picture.indexed else _GREY_THRESHOLD if picture.channels < 3 else _COLOUR_THRESHOLD
    )
    discrete.start()
    for _ in range(picture.width * picture.height):
        pixel, neighbours = canvas.pixel_at(canvas.place), canvas.neighbours()
        novelty = sum(canvas.trace(which).novelty for which in (W, N, NE, NE)) // 4
        choice, errors, is_new = _GATED, [0] * picture.channels, False
        if novelty >= threshold:
            pixel, errors = continuous.code(canvas, neighbours, pixel)
            is_new = pixel not in (neighbours[W], neighbours[N])
        else:
            missed, passed = discrete.pass_gate(canvas, neighbours, pixel)
            if passed is None:
                choice, pixel = discrete.code(canvas, neighbours, missed, pixel)
                if is_new := choice >= CANDIDATES - 1:
                    errors = guess_errors(picture, neighbours, pixel)
            else:
                pixel = passed
        distance = discrete.observe(canvas, neighbours[W], pixel)
        canvas.put(pixel, Trace(distance, tuple(errors), choice, (7 * novelty + 255 * is_new) // 8))
