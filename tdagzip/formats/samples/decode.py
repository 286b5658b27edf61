"""Turns residuals back into samples. model.py predicts them, in both directions."""

from tdagzip.errors import CorruptError
from tdagzip.formats import in_place
from tdagzip.formats.samples import model
from tdagzip.formats.samples.model import Samples, convert
from tdagzip.formats.transform import Head

HEAD = [
    ("the samples' width", 1, model.MAX_WIDTH),
    ("the samples' byte order", 0, 1),
    ("the samples' sign", 0, 1),
    ("the samples' offset", 0, model.MAX_WIDTH - 1),
    ("the number of channels", 1, model.MAX_CHANNELS),
    ("the number of columns", 0, model.MAX_COLUMNS),
    ("the number of bytes kept together", 1, model.MAX_WIDTH),
    ("the number of groups", 1, model.MAX_GROUPS),
    ("the predictor's rate", 0, model.MAX_RATE),
    ("the predictor's shift", 0, model.MAX_SHIFT),
]


def check(head: Head, sizes: list[int], size: int) -> None:
    form = Samples._make(head)
    if form.offset >= form.width or form.kept > form.width:
        raise CorruptError("the offset, or the number of bytes kept together, is out of range")
    if 0 < form.columns < model.LEAST_COLUMNS:
        raise CorruptError("the number of columns is out of range")
    in_place.check(head, sizes, size)


def undo(head: Head, streams: list[bytes], size: int) -> bytes:
    return convert(Samples._make(head), streams[0], undoing=True)


def memory(head: Head, sizes: list[int], size: int) -> int:
    return Samples._make(head).memory(size)
