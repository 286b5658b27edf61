"""Finds JPEG images, to be coded as their DCT coefficients."""

from tdagzip.encoder import drafts
from tdagzip.encoder.drafts import Step
from tdagzip.encoder.settings import Settings
from tdagzip.formats import JPEG
from tdagzip.formats.jpeg.frame import TILE_BYTES
from tdagzip.formats.jpeg.survey import survey


def unpack(data: bytes, room: int, settings: Settings) -> Step | None:
    return drafts.apply(JPEG, data, room)


def measure(data: bytes, start: int) -> tuple[int, int] | None:
    found = survey(data, start)
    if found.end > len(data) or found.is_plausible:
        return found.end, TILE_BYTES * found.layout.tiles if found.scans else 0
    return None
