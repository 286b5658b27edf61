"""The encoder's half of the recode transform. decode.py says what its streams hold."""

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.recode.detect import Choice, find_runs, plain_text
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.formats.transform import Applied


def apply(data: bytes, search: Choice) -> Applied | None:
    """Declines if it finds no run that is worth recoding."""
    if not (runs := find_runs(data, search)):
        return None
    notes, end = [], 0
    for run in runs:
        notes += [run.start - end, run.encoding, len(run.plain)]
        end = run.end
    return Applied((), [Stream(SIDE, pack_numbers(notes)), Stream(UNKNOWN, plain_text(data, runs))])
