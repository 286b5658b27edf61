"""Finds JPEG images, to be coded as their DCT coefficients."""

from tdagzip.encoder import drafts
from tdagzip.encoder.budget import Search
from tdagzip.encoder.settings import Settings
from tdagzip.formats import JPEG, STRAYS
from tdagzip.formats.jpeg.encode import find, survey
from tdagzip.formats.jpeg.frame import BLOCK_BYTES


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    """If any image has strays, this round takes those, and leaves the images to the next."""
    images = list(find(data, room, settings.budget))
    strays = [span for image in images for span in image.strays]
    step = drafts.apply(STRAYS, data, strays) if strays else None
    return step or drafts.apply(JPEG, data, lambda _: images)


def measure(data: bytes, start: int, search: Search) -> tuple[int, int] | None:
    """Where the image ends, and how many bytes its coefficients take."""
    found = survey(data, start, search)
    if found.end > len(data) or found.is_plausible:
        return found.end, BLOCK_BYTES * found.frame.blocks if found.scans else 0
    return None
