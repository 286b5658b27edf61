"""Codes a stream of images, block by block. The twin is formats/jpeg/model.c."""

from tdagzip.errors import CorruptError
from tdagzip.formats.jpeg.block_model import (
    BLANK,
    Block,
    BlockCoder,
    ComponentModel,
    Neighbours,
    code_end,
)
from tdagzip.formats.jpeg.frame import (
    COMPONENT_BYTES,
    FRAME_START,
    MOST_COMPONENTS,
    Frame,
    end_of,
    pack_block,
    read_block,
    read_frame,
)
from tdagzip.models.pictures.coder import PictureCoder


def code(coder: PictureCoder, text: bytearray) -> None:
    """An encoder reads `text`. A decoder fills it, and meanwhile reads zeros as empty blocks."""
    parts = [ComponentModel(number) for number in range(MOST_COMPONENTS)]
    header, place = bytearray(FRAME_START + MOST_COMPONENTS * COMPONENT_BYTES), 0
    while place < len(text):
        _code_frame(coder, header, text, place)
        frame, place = read_frame(text, place)
        if 2 * frame.blocks > len(text) - place:
            raise CorruptError("an image is cut short")
        place = _code_image(coder, parts, frame, text, place)


def _code_frame(coder: PictureCoder, last: bytearray, text: bytearray, place: int) -> None:
    """Each byte is guessed from the last frame or, at first, from the bytes before it."""
    index = 0
    while index < FRAME_START + min(last[0], MOST_COMPONENTS) * COMPONENT_BYTES:
        if place + index == len(text):
            raise CorruptError("an image is cut short")
        context, guess = index, last[index]
        if index >= FRAME_START:
            is_third = index >= FRAME_START + 2 * COMPONENT_BYTES
            context = 5 + (guess > 0) + 2 * is_third
            guess = guess or last[index - (COMPONENT_BYTES if is_third else 1)]
        last[index] = text[place + index] = coder.header_byte(context, text[place + index], guess)
        index += 1


def _code_image(
    coder: PictureCoder, parts: list[ComponentModel], frame: Frame, text: bytearray, place: int
) -> int:
    rows: dict[tuple[int, int], list[Block]] = {}  # By component and number.
    for number, y in frame.rows():
        own, part = frame.components[number], parts[number]
        part.steps, row = own.steps, rows.setdefault((number, y), [])
        rows.pop((number, y - own.high - 1), None)
        above = [BLANK, *rows.get((number, y - 1), [BLANK] * frame.across * own.wide), BLANK]
        for x in range(frame.across * own.wide):
            others = [BLANK, BLANK]
            for slot, other in enumerate([number - 1, 0][:number]):
                wide, high, _ = frame.components[other]
                others[slot] = rows[other, y * high // own.high][x * wide // own.wide]
            near = Neighbours(
                above[x + 1], row[-1] if x else BLANK, above[x + 2], above[x], *others
            )
            values, _ = read_block(text, place)
            block = BlockCoder(coder, part, near, code_end(coder, near, number, end_of(values)))
            block.code(values)
            packed = pack_block(values)
            if end_of(values) != block.own.end or place + len(packed) > len(text):
                raise CorruptError("a block of coefficients is not valid")
            text[place : place + len(packed)] = packed
            place += len(packed)
            row.append(block.own)
    return place
