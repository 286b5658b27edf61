import struct
from itertools import accumulate


def table(chance, rows, width):
    """Rows of an address, a small number, an address near the first, and then any numbers."""
    words = []
    for address in accumulate(chance.choices([8, 16, 400], k=rows), initial=0xF0000000):
        row = [address, chance.randrange(3), address + 12, *chance.choices(range(2**32), k=3)]
        words += row[:width]
    return struct.pack(f"<{rows * width}I", *words[: rows * width])


def cases(chance):
    yield table(chance, 24, 1), None
    yield b"head" + table(chance, 30, 6) + table(chance, 120, 3) + b"end", None
    yield table(chance, 40, 2) + chance.randbytes(40) + table(chance, 25, 4), None
