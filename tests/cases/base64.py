from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.base64.decode import Dialect
from tdagzip.formats.streams import SIDE, UNKNOWN, Stream
from tdagzip.formats.transform import Applied


def cases(chance):
    dialects = Dialect(), Dialect(1), Dialect(0, 76, 76, b"\r\n"), Dialect(0, 5, 61, b'\\n",\n  "')
    data, notes, rest, taken = b"", b"", b"", 0
    for dialect in dialects:
        gap, content = (chance.randbytes(chance.randint(*span)) for span in ((0, 8), (100, 300)))
        numbers = len(gap), len(content), *dialect[:3], len(dialect.line_break)
        notes += pack_numbers(numbers) + dialect.line_break
        rest += gap + content
        data += gap + dialect.write(content)
        taken += dialect.length(len(content))
    yield data, Applied((taken,), [Stream(SIDE, notes), Stream(UNKNOWN, rest)])
