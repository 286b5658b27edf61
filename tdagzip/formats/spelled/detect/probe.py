"""Says where the data looks like an alphabet, by its mix of characters. The twin is probe.c."""

from tdagzip import _native

WINDOW, STRIDE = 128, 256
SHORTEST_TEXT = WINDOW + STRIDE  # So a run holds a window. Shorter ones are mostly keys and hashes.

NOTHING, LIKE_BASE64, LIKE_HEX, LIKE_ASCII85 = range(4)

_MOST_WORDS = 16  # Lines may be as short as 8 letters, and an escape ends a word too.
_VARIETY_OF_BASE64, _VARIETY_OF_ASCII85 = 26, 48  # DNA and proteins use fewer characters.
_MOST_LINES_OF_ASCII85 = 6  # Prose in capitals is in that alphabet too, but has more spaces.
_FEWEST_HEX_DIGITS = 32  # An array in C has two in each six characters.
_FEWEST_HEX_LETTERS = 2  # Different ones. Decimal numbers have one, in their exponents.
_FEWEST_OF_A_CASE, _FEWEST_DIGITS = 8, 3

_TEXT = bytes(range(32, 127)) + b"\t\n\r"
_DIGITS, _SMALL, _CAPITALS = (bytes(range(a, z + 1)) for a, z in (b"09", b"az", b"AZ"))
_HEX_LETTERS, _IN_HEX_MARKS = b"abcdefABCDEF", b"xnr"  # As in 0x, \x and \r\n.
_IN_NO_MARK, _NOT_IN_HEX = b"!$()<=?@[]^`{|}~.", b"/_"
_ASCII85 = bytes(range(33, 118)) + b"z"


def next_hit(data: bytes, start: int) -> tuple[int, int]:
    """The next window from `start` that looks like an alphabet, or -1, and what it looks like."""
    if _native.in_use():
        return _native.core.next_spelled(data, start)
    for place in range(start, len(data) - WINDOW + 1, STRIDE):
        if look := _look(data[place : place + WINDOW]):
            return place, look
    return -1, NOTHING


def _look(window: bytes) -> int:
    def count(characters: bytes) -> int:
        return WINDOW - len(window.translate(None, characters))

    if count(_TEXT) < WINDOW:
        return NOTHING
    digits, small, capitals = count(_DIGITS), count(_SMALL), count(_CAPITALS)
    if small + capitals == count(_HEX_LETTERS + _IN_HEX_MARKS):
        is_varied = len(set(window) & set(_HEX_LETTERS)) >= _FEWEST_HEX_LETTERS
        is_hex = is_varied and not count(_IN_NO_MARK + _NOT_IN_HEX)
        return (
            LIKE_HEX if is_hex and digits + count(_HEX_LETTERS) >= _FEWEST_HEX_DIGITS else NOTHING
        )
    if min(small, capitals) < _FEWEST_OF_A_CASE or 4 * capitals < small or digits < _FEWEST_DIGITS:
        return NOTHING
    letters = _DIGITS + _SMALL + _CAPITALS + b"+/-_"
    variety = len(set(window))
    words = len(bytes(byte if byte in letters else 32 for byte in window).split())
    if not count(_IN_NO_MARK):
        return LIKE_BASE64 if words <= _MOST_WORDS and variety >= _VARIETY_OF_BASE64 else NOTHING
    is_ascii85 = count(_ASCII85 + b" \t\r\n") == WINDOW and variety >= _VARIETY_OF_ASCII85
    return LIKE_ASCII85 if is_ascii85 and len(window.split()) <= _MOST_LINES_OF_ASCII85 else NOTHING
