"""Sends a picture to another model if a trial shows that the model of pixels would lose.

The model of samples does better on some smooth photographs, and a model of bytes on what only
passes for a picture, such as the files that follow a cut one in an archive.
"""

from collections.abc import Iterator

from tdagzip.encoder import drafts, routes, trials
from tdagzip.encoder.drafts import Draft
from tdagzip.encoder.recipes import model_for
from tdagzip.encoder.routes import Route
from tdagzip.formats import SAMPLES
from tdagzip.formats.pixels.picture import HEADER, Picture
from tdagzip.formats.streams import SIDE, UNKNOWN, Kind, Stream, StreamType
from tdagzip.methods.tree.split.encode import Cuts
from tdagzip.methods.tree.transforms import SPLIT

_PIXELS, _BYTES, _HEADERS = Route(StreamType(Kind.PIXELS)), Route(UNKNOWN), Route(SIDE)
_SMALLEST_TRIED = 1 << 16
_MOST_ROUTES = 8  # Each takes a stream.
# A sample is some bands of rows. It has one byte in so many of the picture, within these bounds.
_BANDS, _SAMPLED, _SHORTEST_SAMPLE, _LONGEST_SAMPLE = 4, 8, 1 << 15, 1 << 17
_BYTES_GAIN = 10  # The percentage that bytes must save, as a sample hides what pictures share.


def routed(pictures: Stream, level: int) -> Draft:
    """The draft for a stream of pictures."""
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
    for place, (route, part) in enumerate(zip(parts, [*drafts.streams_of(step)][1:], strict=True)):
        if route.transform:
            step.children[1 + place] = routes.follow(route, part.data, level)
    return step


def _each(pictures: bytes) -> Iterator[tuple[Picture, memoryview]]:
    rest = memoryview(pictures)
    while rest:
        picture = Picture(*HEADER.unpack_from(rest))
        yield picture, rest[HEADER.size :][: picture.size]
        rest = rest[HEADER.size + picture.size :]


def _route_for(picture: Picture, pixels: memoryview, level: int) -> Route:
    if picture.size < _SMALLEST_TRIED:
        return _PIXELS
    band, sample = _bands(picture, pixels)
    model = model_for(Stream(_PIXELS.type, b""), level)
    best, least = _PIXELS, trials.size(model, HEADER.pack(*band) + sample)
    baseline = trials.baseline(band.width * band.pixel_bytes)
    if trials.fits(baseline, sample, least * (100 - _BYTES_GAIN) // 100):
        best, least = _BYTES, trials.size(baseline, sample)
    samples = None if picture.indexed else SAMPLES.detector.route_for(bytes(pixels), level)
    return samples if samples and routes.cost(samples, sample, level) < least else best


def _bands(picture: Picture, pixels: memoryview) -> tuple[Picture, bytes]:
    """A sample, as a picture of its own."""
    row = picture.width * picture.pixel_bytes
    length = min(max(picture.size // _SAMPLED, _SHORTEST_SAMPLE), _LONGEST_SAMPLE)
    count = min(_BANDS, picture.height)
    share, rows = picture.height // count, max(length // count // row, 1)
    tops = [share * band + (share - rows) // 2 for band in range(count)]
    sample = b"".join(pixels[top * row : (top + rows) * row] for top in tops)
    return picture._replace(height=count * rows), sample
