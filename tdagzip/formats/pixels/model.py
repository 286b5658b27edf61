"""Codes a stream of pictures. The twin is formats/pixels/model.c.

Many pictures are partly drawn and partly photographed, so each pixel takes the way that suits the
*heat* around it: how often colours there have been new.
"""

from tdagzip.errors import CorruptError
from tdagzip.formats.pixels.canvas import NE, Canvas, N, Trace, W
from tdagzip.formats.pixels.continuous_tone import Smooth, guess_errors
from tdagzip.formats.pixels.discrete_tone import CANDIDATES, Drawn
from tdagzip.formats.pixels.picture import HEADER, Picture
from tdagzip.models.pictures.coder import PictureCoder

_HOT_GREY, _HOT_COLOUR = 80, 208  # Greys are often alike by chance.
_GATED = 15  # In the place of a choice of candidate.


def code(coder: PictureCoder, text: bytearray) -> None:
    """An encoder reads `text`, and a decoder fills it."""
    drawn, smooth = Drawn(coder, len(text)), Smooth(coder)
    place, header = 0, bytes(HEADER.size)
    while place < len(text):
        if (start := place + HEADER.size) > len(text):
            raise CorruptError("a picture's header is cut short")
        header = bytes(map(coder.header_byte, range(HEADER.size), text[place:start], header))
        text[place:start], picture = header, Picture(*HEADER.unpack(header))
        if not picture.is_valid or (place := start + picture.size) > len(text):
            raise CorruptError("a picture's header is not valid")
        _code_picture(Canvas(text, start, picture), drawn, smooth)


def _code_picture(canvas: Canvas, drawn: Drawn, smooth: Smooth) -> None:
    picture = canvas.picture
    hot = 256 if picture.indexed else _HOT_GREY if picture.channels < 3 else _HOT_COLOUR
    drawn.start()
    for _ in range(picture.width * picture.height):
        pixel, around = canvas.pixel_at(canvas.place), canvas.around()
        heat = sum(canvas.trace(which).heat for which in (W, N, NE, NE)) // 4
        choice, errors, is_new = _GATED, [0] * picture.channels, False
        if heat >= hot:
            pixel, errors = smooth.code(canvas, around, pixel)
            is_new = pixel not in (around[W], around[N])
        else:
            asked, passed = drawn.pass_gate(canvas, around, pixel)
            if passed is None:
                choice, pixel = drawn.code(canvas, around, asked, pixel)
                if is_new := choice >= CANDIDATES - 1:
                    errors = guess_errors(picture, around, pixel)
            else:
                pixel = passed
        distance = drawn.observe(canvas, around[W], pixel)
        canvas.put(pixel, Trace(distance, tuple(errors), choice, (7 * heat + 255 * is_new) // 8))
