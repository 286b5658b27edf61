"""Finds bytes that are spelled as text.

probe.py looks at a window here and there, passages.py reads what lies around a hit, and choice.py
says which of those runs to take. Every block is probed, so the others are imported only on a hit.
"""

from tdagzip.encoder import drafts
from tdagzip.encoder.settings import Settings
from tdagzip.formats import SPELLED
from tdagzip.formats.spelled.detect.probe import next_hit


def unpack(data: bytes, room: int, settings: Settings) -> drafts.Step | None:
    if (first := next_hit(data, 0)[0]) < 0:
        return None
    from tdagzip.formats.spelled.detect import choice, passages

    runs = choice.choose(data, list(passages.find(data, first)), room, settings)
    return drafts.apply(SPELLED, data, lambda _: runs) if runs else None
