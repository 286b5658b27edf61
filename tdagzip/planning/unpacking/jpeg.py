"""Finds JPEG images, to be coded as their DCT coefficients."""

from tdagzip.models.jpeg.layout import TILE_BYTES
from tdagzip.planning import drafts
from tdagzip.planning.drafts import Step
from tdagzip.planning.settings import Settings
from tdagzip.transforms import JPEG
from tdagzip.transforms.jpeg.survey import survey


def unpack(data: bytes, room: int, settings: Settings) -> Step | None:
    return drafts.apply(JPEG, data, room)


def measure(data: bytes, start: int) -> tuple[int, int] | None:
    found = survey(data, start)
    if found.end > len(data) or found.is_plausible:
        return found.end, TILE_BYTES * found.layout.tiles if found.scans else 0
    return None
