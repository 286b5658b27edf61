from tdagzip.formats.pixels.rows import BY_ROW, NONE, SUB, Raster


def rows_of(raster, chance):
    """Any bytes are the rows of some picture, once their filters are known ones."""
    marks = int(raster.filtering == BY_ROW)
    return b"".join(
        bytes(chance.choices(range(5), k=marks)) + chance.randbytes(one.row_bytes)
        for one in raster.passes
        for _ in one.rows
    )


def cases(chance):
    for depths in (8,), (1, 2, 4, 16):
        data, found = b"", []
        for depth in depths:
            for filtering, interlaced in (BY_ROW, 0), (BY_ROW, 1), (SUB, 0), (NONE, 0):
                size = chance.randint(1, 9), chance.randint(1, 9), chance.randint(1, 4)
                raster = Raster(*size, depth, int(depth == 4), filtering, interlaced)
                data += chance.randbytes(chance.randrange(3))
                found.append((len(data), raster))
                data += rows_of(raster, chance)
        yield data + b"after", found
    # A picture that the model can shrink: flat colour, a repeated mark, and a noisy slope.
    marks = [chance.randbytes(9) for _ in range(3)]
    rows = (
        b"\0"
        + (bytes(36) + marks[y % 3]) * 2
        + bytes(x + y + chance.randrange(4) for x in range(60))
        for y in range(9)
    )
    yield b"".join(rows), [(0, Raster(50, 9, 3, 8, 0, BY_ROW, 0))]
