"""Finds the rows of pictures, once their PNG framing and their deflate streams have gone."""

import re
import struct
from collections.abc import Iterator

from tdagzip.encoder import drafts
from tdagzip.encoder.budget import GUESS, Search
from tdagzip.encoder.scout import LARGEST_PICTURE
from tdagzip.encoder.settings import Settings
from tdagzip.formats import PIXELS
from tdagzip.formats.deflate import ZLIB_HEADER
from tdagzip.formats.pixels.rows import BY_ROW, NONE, SUB, Raster

_PALETTE = 3
# For each of PNG's colour types: its channels, and the depths that it allows.
_COLOUR_TYPES = {
    0: (1, (1, 2, 4, 8, 16)),
    2: (3, (8, 16)),
    _PALETTE: (1, (1, 2, 4, 8)),
    4: (2, (8, 16)),
    6: (4, (8, 16)),
}
# These match a PNG file as the transforms png and deflate leave it.
_PNG_HEADER = re.compile(rb"IHDR\0\0\0\x0d(.{13})", re.DOTALL)
_ROWS = rb"[\x08\x18(8HXhx].(?=[\0-\4])"  # zlib's header, and then a filter.
_PICTURE = re.compile(b"idat" + _ROWS, re.DOTALL)
_FRAME = re.compile(rb"fcTL\0\0\0\x1a.{4}(.{8}).{14}fdat" + _ROWS, re.DOTALL)

_PDF_IMAGE = re.compile(rb"/Subtype\s{0,9}/Image\b")
_PDF_STREAM = re.compile(rb">>\s{0,9}stream\r?\n")
_PDF_END = re.compile(rb"\s{0,2}(?:~?>\s{0,2})?endstream")  # ASCII85 and hex end so.
_LONGEST_DICTIONARY = 4096  # It may hold a palette.
_FEWEST_PDF_BYTES = 256
_TIFF_PREDICTOR, _FIRST_PNG_PREDICTOR = 2, 10

_Found = tuple[int, Raster]


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    found, search = [], Search(len(data), settings.budget)
    for start, raster in sorted([*_in_png(data, search), *_in_pdf(data, search.beside())]):
        # Only pixels of under a byte take more room than their rows did.
        if raster.picture.size <= min(LARGEST_PICTURE, raster.size + room):
            found.append((start, raster))
            room -= max(raster.picture.size - raster.size, 0)
    return drafts.apply(PIXELS, data, found) if found else None


def png_raster(header: bytes) -> Raster | None:
    """What the body of an IHDR chunk describes, if it is a picture that can be taken."""
    width, height, depth, colours, packing, filtering, interlaced = struct.unpack(">2I5B", header)
    channels, depths = _COLOUR_TYPES.get(colours, (0, ()))
    if depth not in depths or packing or filtering or interlaced > 1:
        return None
    raster = Raster(width, height, channels, depth, int(colours == _PALETTE), BY_ROW, interlaced)
    return raster if raster.is_valid else None


def _in_png(data: bytes, search: Search) -> Iterator[_Found]:
    """Each picture and each frame of an animation.

    Other chunks may have been inflated too, so their lengths are no guide.
    """
    opening = _PNG_HEADER.search(data)
    while opening:
        header, place = opening[1], opening.end()
        opening = _PNG_HEADER.search(data, place)
        end = opening.start() if opening else len(data)
        rows = _PICTURE.search(data, place, end)
        raster = png_raster(header)
        if not (rows and raster and rows.end() + raster.size <= end):
            # Rows that reach over the next header are doubtful, and may be read in vain.
            reach = min(raster.size, len(data) - place) if rows and raster else 0
            if (floor := search.fail(place, reach)) > end:
                opening = _PNG_HEADER.search(data, floor)
        while rows and (raster := png_raster(header)):
            yield rows.end(), raster
            if rows := _FRAME.match(data, min(rows.end() + raster.size, end)):
                header = rows[1] + header[8:]


def _in_pdf(data: bytes, search: Search) -> Iterator[_Found]:
    """A colour space may be defined elsewhere, so the stream's length shows its channels."""
    place = 0
    while image := _PDF_IMAGE.search(data, max(place, search.floor)):
        place = image.end() + _LONGEST_DICTIONARY
        if not (stream := _PDF_STREAM.search(data, image.end(), place)):
            continue
        earliest, place = max(image.start() - _LONGEST_DICTIONARY, 0), stream.end()
        entries = data[max(data.rfind(b"obj", earliest, image.start()), earliest) : place]
        start = place + ZLIB_HEADER * (b"/Fl" in entries)
        for raster in _rasters(entries):
            is_whole = raster.is_valid and _PDF_END.match(data, min(start + raster.size, len(data)))
            if is_whole and raster.size >= _FEWEST_PDF_BYTES:
                yield start, raster
                search.succeed()
                break
        else:
            search.fail(start, GUESS + len(entries))


def _rasters(entries: bytes) -> Iterator[Raster]:
    def number(name: bytes, default: int) -> int:
        found = re.search(rb"/%b\s+(\d{1,9})" % name, entries)
        return int(found[1]) if found else default

    predictor = number(b"Predictor", 1)
    plain = SUB if predictor == _TIFF_PREDICTOR else NONE
    filtering = BY_ROW if predictor >= _FIRST_PNG_PREDICTOR else plain
    size, depth = (number(b"Width", 0), number(b"Height", 0)), number(b"BitsPerComponent", 1)
    for channels in 3, 1, 4:
        palette = channels == 1 and depth <= 8 and b"Gray" not in entries
        yield Raster(*size, channels, depth, int(palette), filtering, 0)
