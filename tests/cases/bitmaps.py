from tdagzip.formats.bitmaps.encode import Bitmap
from tdagzip.formats.bitmaps.layout import (
    BLUE_FIRST,
    LOW_BYTE_FIRST,
    PLAIN,
    RGB_555,
    RGB_565,
    Layout,
)

# Channels, depth, differencing and form.
WAYS = [
    [(3, 8, 0, BLUE_FIRST), (4, 8, 1, BLUE_FIRST), (1, 8, 0, PLAIN), (1, 1, 0, PLAIN)],
    [(2, 16, 1, LOW_BYTE_FIRST), (1, 16, 1, PLAIN), (3, 16, 0, PLAIN), (1, 4, 0, PLAIN)],
    [(3, 8, 0, RGB_555), (3, 8, 0, RGB_565)],
]


def cases(chance):
    for ways in WAYS:
        data, found = b"", []
        for number, (channels, depth, differenced, form) in enumerate(ways):
            rows = [chance.randint(1, 6) for _ in range(chance.randint(1, 3))]
            size = chance.randint(1, 9), sum(rows), channels, depth
            layout = Layout(*size, int(depth == 4), differenced, number % 3, form, number)
            opening, strips = None if number % 2 else len(data), []
            data += b"head"
            for count in rows:
                strips.append((len(data), count))
                data += chance.randbytes(count * layout.row_bytes + chance.randrange(3))
            found.append(Bitmap(layout, strips, opening))
        yield data + b"after", found
