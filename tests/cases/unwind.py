import struct


def frames(chance, count, width=4, indexed=True):
    """An index, a CIE, and FDEs for functions that follow each other, of which one has moved."""
    header = 12 + 8 * count if indexed else 0
    chain = struct.pack("<II", 16, 0) + b"\1zLR\0" + bytes(7)
    field, entries = "i" if width == 4 else "q", []
    function, handlers = -90_000, 70_000
    for number in range(count):
        place, length = header + len(chain), chance.choice([16, 48, 200])
        start = function - 50_000 * (number == 5)
        record = struct.pack(f"<I2{field}", len(chain) + 4, start - place - 8, length)
        if number % 3:
            record += b"\0"
        else:
            handlers += 20
            record += b"\4" + struct.pack("<i", handlers - place - 4 - len(record) - 1)
        record += b"\x41\x0e\x10"
        chain += struct.pack("<I", len(record)) + record
        entries.append((start, place))
        function += length
    index = b"\x01\x1b\x03\x3b" + struct.pack("<iI", header - 4, count)
    index += b"".join(struct.pack("<ii", *entry) for entry in sorted(entries))
    return index[:header] + chain + bytes(4)


def cases(chance):
    yield frames(chance, 20), None
    yield b"odd" + frames(chance, 9, width=8, indexed=False) + frames(chance, 12), None
    yield frames(chance, 30)[:-50], None  # The index lists more than the chain has left.
