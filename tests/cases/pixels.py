from tdagzip.transforms.pixels.layout import BY_ROW, LEFT, NONE, Layout


def rows_of(layout, chance):
    """Any bytes are the rows of some picture, once their filters are known ones."""
    marks = int(layout.filtering == BY_ROW)
    return b"".join(
        bytes(chance.choices(range(5), k=marks)) + chance.randbytes(one.row_bytes)
        for one in layout.passes
        for _ in one.rows
    )


def cases(chance):
    for depths in (8,), (1, 2, 4, 16):
        data, found = b"", []
        for depth in depths:
            for filtering, interlaced in (BY_ROW, 0), (BY_ROW, 1), (LEFT, 0), (NONE, 0):
                size = chance.randint(1, 9), chance.randint(1, 9), chance.randint(1, 4)
                layout = Layout(*size, depth, int(depth == 4), filtering, interlaced)
                data += chance.randbytes(chance.randrange(3))
                found.append((len(data), layout))
                data += rows_of(layout, chance)
        yield data + b"after", found
