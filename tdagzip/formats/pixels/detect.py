"""Finds the rows of pictures, once their PNG framing and their deflate streams have gone."""

import re
from collections.abc import Iterator

from tdagzip.encoder import drafts
from tdagzip.encoder.settings import Settings
from tdagzip.encoder.unpacking import LARGEST_PICTURE
from tdagzip.formats import PIXELS
from tdagzip.formats.pixels.layout import BY_ROW, LEFT, NONE, Layout
from tdagzip.formats.png import detect as png
from tdagzip.formats.png.decode import FRAME, PICTURE

_PNG_HEADER = re.compile(rb"IHDR\0\0\0\x0d(.{13})", re.DOTALL)
_ZLIB_HEADER = 2
_ROWS = rb"[\x08\x18(8HXhx].(?=[\0-\4])"  # zlib's header, and then a filter.
_PICTURE = re.compile(PICTURE + _ROWS, re.DOTALL)
_FRAME = re.compile(rb"fcTL\0\0\0\x1a.{4}(.{8}).{14}" + FRAME + _ROWS, re.DOTALL)

_PDF_IMAGE = re.compile(rb"/Subtype\s{0,9}/Image\b")
_PDF_STREAM = re.compile(rb">>\s{0,9}stream\r?\n")
_PDF_END = re.compile(rb"\s{0,2}endstream")
_LONGEST_DICTIONARY = 4096  # It may hold a palette.
_FEWEST_PDF_BYTES = 256

Found = tuple[int, Layout]


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    found = []
    for start, layout in sorted([*_in_png(data), *_in_pdf(data)]):
        # Only pixels of under a byte take more room than their rows did.
        if layout.picture.size <= min(LARGEST_PICTURE, layout.size + room):
            found.append((start, layout))
            room -= max(layout.picture.size - layout.size, 0)
    return drafts.apply(PIXELS, data, found) if found else None


def _in_png(data: bytes) -> Iterator[Found]:
    """Each picture and each frame of an animation.

    Other chunks may have been inflated too, so their lengths are no guide.
    """
    opening = _PNG_HEADER.search(data)
    while opening:
        header, place = opening[1], opening.end()
        opening = _PNG_HEADER.search(data, place)
        end = opening.start() if opening else len(data)
        rows = _PICTURE.search(data, place, end)
        while rows and (layout := png.layout_of(header)):
            yield rows.end(), layout
            if rows := _FRAME.match(data, min(rows.end() + layout.size, end)):
                header = rows[1] + header[8:]


def _in_pdf(data: bytes) -> Iterator[Found]:
    """A colour space may be defined elsewhere, so the stream's length shows its channels."""
    place = 0
    while image := _PDF_IMAGE.search(data, place):
        place = image.end() + _LONGEST_DICTIONARY
        if not (stream := _PDF_STREAM.search(data, image.end(), place)):
            continue
        earliest, place = max(image.start() - _LONGEST_DICTIONARY, 0), stream.end()
        entries = data[max(data.rfind(b"obj", earliest, image.start()), earliest) : place]
        start = place + _ZLIB_HEADER * (b"/Fl" in entries)
        for layout in _layouts(entries):
            is_whole = layout.is_valid and _PDF_END.match(data, min(start + layout.size, len(data)))
            if is_whole and layout.size >= _FEWEST_PDF_BYTES:
                yield start, layout
                break


def _layouts(entries: bytes) -> Iterator[Layout]:
    def number(name: bytes, default: int) -> int:
        found = re.search(rb"/%b\s+(\d{1,9})" % name, entries)
        return int(found[1]) if found else default

    predictor = number(b"Predictor", 1)
    filtering = BY_ROW if predictor >= 10 else LEFT if predictor == 2 else NONE
    size, depth = (number(b"Width", 0), number(b"Height", 0)), number(b"BitsPerComponent", 1)
    for channels in 3, 1, 4:
        palette = channels == 1 and depth <= 8 and b"Gray" not in entries
        yield Layout(*size, channels, depth, int(palette), filtering, 0)
