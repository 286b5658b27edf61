"""What both directions know of SQLite's cells, and of the rows that stand for them.

The twin is formats/sqlite/cells.h.
"""

SMALLEST_PAGE, LARGEST_PAGE = 480, 1 << 16  # Without the bytes that are reserved at its end.
INDEX_INTERIOR, TABLE_INTERIOR, INDEX_LEAF, TABLE_LEAF = PAGE_TYPES = 2, 5, 10, 13
INTERIORS, TABLES = (INDEX_INTERIOR, TABLE_INTERIOR), (TABLE_INTERIOR, TABLE_LEAF)

# A record's header gives each value a serial type. From BLOBS on, that also tells its length.
NULL, REAL, ZERO, ONE, BLOBS, TEXTS = 0, 7, 8, 9, 12, 13
WIDTHS = (0, 1, 2, 3, 4, 6, 8, 8, 0, 0)

# A field may start with one of these marks.
TEXT, LITTLE_TEXT, BIG_TEXT, OUTSIDE_TEXT, OUTSIDE_BLOB, BITS, PAYLOAD = range(2, 9)
HEX_BLOB = 0
NEWLINE, SEPARATOR = b"\x1e", b"\x1f"  # The first stands for a newline within a text.
NUMERALS = b"-.0123456789"
MOST_DIGITS = 19
MASK = 2**64 - 1


def header_length(page_type: int) -> int:
    return 12 if page_type in INTERIORS else 8


def local_length(payload: int, page_type: int, size: int) -> int:
    """How much of a payload lies in its cell. The rest is in overflow pages."""
    most = size - 35 if page_type == TABLE_LEAF else (size - 12) * 64 // 255 - 23
    least = (size - 12) * 32 // 255 - 23
    if payload <= most:
        return payload
    filling = least + (payload - least) % (size - 4)
    return filling if filling <= most else least


def signed(number: int) -> int:
    return ((number + 2**63) & MASK) - 2**63


def varint(number: int) -> bytes:
    """SQLite's own: highest bits first, and eight of them in a ninth byte."""
    if number >> 56:
        return bytes([*(number >> shift & 127 | 128 for shift in range(57, 7, -7)), number & 255])
    shifts = range((number.bit_length() - 1) // 7 * 7, 0, -7)
    return bytes([*(number >> shift & 127 | 128 for shift in shifts), number & 127])


def integer_type(number: int) -> int:
    """The serial type that holds it in the fewest bytes."""
    if number in (0, 1):
        return ZERO + number
    bits = max(number, ~number).bit_length()
    return next(serial for serial in range(1, REAL) if bits < 8 * WIDTHS[serial])


def age_of(number: int) -> int:
    """An index's entry ends with a row id, which tells when it was added."""
    return number if 0 <= number < 1 << 30 else 0


def predicted_order(ages: list[int], settled: int) -> list[int]:
    """The cells' numbers, from the page's end down.

    SQLite lays cells out in the order of their keys when it rebuilds a page, and then adds each new
    one below those. `settled` is the age at that time, or 0 if nothing has been added.
    """
    cells = range(len(ages))
    return sorted(cells, key=lambda cell: max(ages[cell], settled)) if settled else list(cells)
