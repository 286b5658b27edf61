"""The encoder's half of the columns transform. decode.py says what its streams hold."""

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.columns.decode import convert
from tdagzip.formats.columns.detect import find_tables
from tdagzip.formats.streams import SIDE, Kind, Stream, StreamType
from tdagzip.formats.transform import Applied


def apply(data: bytes, _choice: None) -> Applied | None:
    """Declines if it finds no table."""
    notes, end = [], 0
    for table in (tables := find_tables(data)):
        notes += [table.start - end, table.rows, len(table.lags), *table.lags]
        end = table.end
    if not tables:
        return None
    text = Stream(StreamType(Kind.TABLES), convert(data, tables, undoing=False))
    return Applied((), [Stream(SIDE, pack_numbers(notes)), text])
