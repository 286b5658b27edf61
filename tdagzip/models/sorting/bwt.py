"""The Burrows-Wheeler transform. The twin is bwt.c, which sorts by suffixes.c.

Each suffix of the text, the empty one too, has a *row*: its place among them in sorted order. The
*column* has the symbol before each, in that order. The whole text has none, so its row is left out.
"""

from itertools import accumulate

MOST_CHAINS = 64
LEAST_SPACING_BITS = 14


def spacing(size: int) -> int:
    """The text is restored in *chains* of this length, whose waits for memory can overlap."""
    return 1 << max(((size - 1) // MOST_CHAINS).bit_length(), LEAST_SPACING_BITS)


def sort(text: bytes) -> tuple[bytes, list[int]]:
    """The column, and the row of the suffix at the start of each chain."""
    # Each round orders the suffixes by twice as many of their first symbols.
    rows, known = [*(symbol + 1 for symbol in text), 0], 0
    while not known or max(rows) < len(text):
        keys = list(zip(rows, rows[known:] + [0] * known, strict=False))
        order = {key: row for row, key in enumerate(sorted(set(keys)))}
        rows, known = [order[key] for key in keys], 2 * known or 1
    suffixes = sorted(range(len(rows)), key=rows.__getitem__)
    column = bytes(text[start - 1] for start in suffixes if start)
    return column, rows[: len(text) : spacing(len(text))]


def unsort(column: bytes, starts: list[int]) -> bytes:
    """The text. The suffixes that start with one symbol are in the order of what follows it."""
    counts, earlier = [0] * 256, []
    for symbol in column:
        earlier.append(counts[symbol])
        counts[symbol] += 1
    first_rows = list(accumulate(counts, initial=1))
    text, step = bytearray(len(column)), spacing(len(column))
    for start, row in zip(range(0, len(text), step), [*starts[1:], 0], strict=True):
        for position in reversed(range(start, min(start + step, len(text)))):
            place = row - (row >= starts[0])
            text[position] = symbol = column[place]
            row = first_rows[symbol] + earlier[place]
    return bytes(text)
