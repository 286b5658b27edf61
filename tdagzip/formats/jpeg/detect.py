"""Finds JPEG images, to be coded as their DCT coefficients."""

from tdagzip.encoder import drafts
from tdagzip.encoder.settings import Settings
from tdagzip.formats import JPEG
from tdagzip.formats.jpeg.encode import survey
from tdagzip.formats.jpeg.frame import BLOCK_BYTES


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    return drafts.apply(JPEG, data, room)


def measure(data: bytes, start: int) -> tuple[int, int] | None:
    """Where the image ends, and how many bytes its coefficients take."""
    found = survey(data, start)
    if found.end > len(data) or found.is_plausible:
        return found.end, BLOCK_BYTES * found.frame.blocks if found.scans else 0
    return None
