"""Trials that keep a picture from the model of pixels where that would lose.

A model of bytes does better on what only passes for a picture, such as the files that follow a cut
one in an archive. The model of samples does better on some smooth photographs.
"""

from collections.abc import Iterator

from tdagzip.encoder import drafts, routes, trials
from tdagzip.encoder.drafts import Draft
from tdagzip.encoder.recipes import model_for
from tdagzip.encoder.routes import Route
from tdagzip.formats import SAMPLES
from tdagzip.formats.bitmaps.encode import Bitmap
from tdagzip.formats.bitmaps.layout import to_pixels
from tdagzip.formats.pixels.encode import has_scattered_levels
from tdagzip.formats.pixels.picture import HEADER, Picture
from tdagzip.formats.streams import SIDE, Kind, Stream, StreamType
from tdagzip.methods.tree.split.encode import Cuts
from tdagzip.methods.tree.transforms import SPLIT

_PIXELS, _HEADERS = Route(StreamType(Kind.PIXELS)), Route(SIDE)
_SMALLEST_TRIED = 1 << 16
_MOST_ROUTES = 8  # Each takes a stream.
# A sample is some bands of rows. It has one byte in so many of the picture, within these bounds.
_BANDS, _SAMPLED, _SHORTEST_SAMPLE, _LONGEST_SAMPLE = 4, 8, 1 << 15, 1 << 17
_BYTES_GAIN = 10  # The percentage that bytes must save, as a sample hides what pictures share.


def is_picture(bitmap: Bitmap, data: bytes, level: int) -> bool:
    """Whether its rows are better taken for pixels than left as bytes."""
    if (layout := bitmap.layout).size < _SMALLEST_TRIED:
        return True
    height, sample = _bands(bitmap.stored(data), layout.height)
    layout = layout._replace(height=height)
    cost = _cost(layout.raster.picture, to_pixels(layout, sample)[0], level)
    room = min(cost, len(sample)) * (100 - _BYTES_GAIN) // 100
    return not trials.fits(trials.baseline(layout.row_bytes), sample, room)


def routed(pictures: Stream, level: int) -> Draft:
    """The draft for a stream of pictures, in which each goes to the better of the two models."""
    parts: dict[Route, int] = {}
    segments = []
    for picture, pixels in _each(pictures.data):
        route = _route_for(picture, pixels, level) if len(parts) < _MOST_ROUTES else _PIXELS
        # Only the model of pixels reads a header.
        header = _PIXELS if route == _PIXELS else _HEADERS
        for own, length in (header, HEADER.size), (route, picture.size):
            segments.append((parts.setdefault(own, len(parts)), length))
    cuts = Cuts([route.type for route in parts], segments)
    if (step := drafts.apply(SPLIT, pictures.data, cuts)) is None:
        return pictures
    _, *streams = drafts.streams_of(step)
    for place, (route, part) in enumerate(zip(parts, streams, strict=True), start=1):
        if route.transform:
            step.children[place] = routes.follow(route, part.data, level)
    return step


def _each(pictures: bytes) -> Iterator[tuple[Picture, memoryview]]:
    rest = memoryview(pictures)
    while rest:
        picture = Picture(*HEADER.unpack_from(rest))
        yield picture, rest[HEADER.size :][: picture.size]
        rest = rest[HEADER.size + picture.size :]


def _route_for(picture: Picture, pixels: memoryview, level: int) -> Route:
    if picture.indexed or picture.size < _SMALLEST_TRIED:
        return _PIXELS
    samples: Route | None = SAMPLES.detector.route_for(bytes(pixels), level)
    if samples is None:
        return _PIXELS
    height, sample = _bands(pixels, picture.height)
    cost = _cost(picture._replace(height=height), sample, level)
    return samples if routes.cost(samples, sample, level) < cost else _PIXELS


def _cost(picture: Picture, pixels: bytes, level: int) -> int:
    if has_scattered_levels(picture, pixels):
        picture = picture._replace(indexed=1)
    stream = Stream(_PIXELS.type, HEADER.pack(*picture) + pixels)
    return trials.size(model_for(stream, level), stream.data)


def _bands(rows: bytes | memoryview, height: int) -> tuple[int, bytes]:
    """A sample of some rows, and its own height."""
    row, count = len(rows) // height, min(_BANDS, height)
    length = min(max(len(rows) // _SAMPLED, _SHORTEST_SAMPLE), _LONGEST_SAMPLE)
    share, each = height // count, max(length // count // row, 1)
    tops = [share * band + (share - each) // 2 for band in range(count)]
    return count * each, b"".join(rows[top * row : (top + each) * row] for top in tops)
