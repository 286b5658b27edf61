"""Codes a stream of images, tile by tile. The twin is formats/jpeg/model.c."""

from tdagzip.errors import CorruptError
from tdagzip.formats.jpeg.block_model import BLANK, Channel, Neighbours, Tile, TileCoder, code_end
from tdagzip.formats.jpeg.frame import (
    COMPONENT_BYTES,
    LAYOUT_START,
    MOST_COMPONENTS,
    Layout,
    end_of,
    pack_tile,
    read_layout,
    read_tile,
)
from tdagzip.models.pictures.coder import PictureCoder


def code(coder: PictureCoder, text: bytearray) -> None:
    """An encoder reads `text`. A decoder fills it, and reads its zeros as empty tiles meanwhile."""
    parts = [Channel(number) for number in range(MOST_COMPONENTS)]
    header, place = bytearray(LAYOUT_START + MOST_COMPONENTS * COMPONENT_BYTES), 0
    while place < len(text):
        _code_layout(coder, header, text, place)
        layout, place = read_layout(text, place)
        if 2 * layout.tiles > len(text) - place:
            raise CorruptError("an image is cut short")
        place = _code_image(coder, parts, layout, text, place)


def _code_layout(coder: PictureCoder, last: bytearray, text: bytearray, place: int) -> None:
    """Each byte is guessed from the last layout or, at first, from the bytes before it."""
    index = 0
    while index < LAYOUT_START + min(last[0], MOST_COMPONENTS) * COMPONENT_BYTES:
        if place + index == len(text):
            raise CorruptError("an image is cut short")
        context, guess = index, last[index]
        if index >= LAYOUT_START:
            is_third = index >= LAYOUT_START + 2 * COMPONENT_BYTES
            context = 5 + (guess > 0) + 2 * is_third
            guess = guess or last[index - (COMPONENT_BYTES if is_third else 1)]
        last[index] = text[place + index] = coder.header_byte(context, text[place + index], guess)
        index += 1


def _code_image(
    coder: PictureCoder, parts: list[Channel], layout: Layout, text: bytearray, place: int
) -> int:
    rows: dict[tuple[int, int], list[Tile]] = {}  # By component and number.
    for number, y in layout.rows():
        own, part = layout.components[number], parts[number]
        part.steps, row = own.steps, rows.setdefault((number, y), [])
        rows.pop((number, y - own.high - 1), None)
        above = [BLANK, *rows.get((number, y - 1), [BLANK] * layout.across * own.wide), BLANK]
        for x in range(layout.across * own.wide):
            others = [BLANK, BLANK]
            for slot, other in enumerate([number - 1, 0][:number]):
                wide, high, _ = layout.components[other]
                others[slot] = rows[other, y * high // own.high][x * wide // own.wide]
            near = Neighbours(
                above[x + 1], row[-1] if x else BLANK, above[x + 2], above[x], *others
            )
            values, _ = read_tile(text, place)
            tile = TileCoder(coder, part, near, code_end(coder, near, number, end_of(values)))
            tile.code(values)
            packed = pack_tile(values)
            if end_of(values) != tile.own.end or place + len(packed) > len(text):
                raise CorruptError("a tile of coefficients is not valid")
            text[place : place + len(packed)] = packed
            place += len(packed)
            row.append(tile.own)
    return place
