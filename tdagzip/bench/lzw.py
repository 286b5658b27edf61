"""LZW in the .Z format of Unix `compress`. The twin of bench/lzw.c.

Both sides number the phrases that they have seen. The encoder sends the longest known phrase, and
that phrase with the byte after it takes the next number.
"""

from bitarray import bitarray
from bitarray.util import ba2int

from tdagzip import _native
from tdagzip.errors import CorruptError

MAGIC = b"\x1f\x9d"
BLOCK_MODE = 0x80  # In the third byte, beside the greatest width: CLEAR is in use.
HEADER_SIZE = 3
CLEAR, FIRST_PHRASE = 256, 257  # The codes below these are single bytes.
MAX_WIDTH = 16
LEAST_MAX_WIDTH = 10  # Versions of `compress` disagree about files limited to 9 bits.
GROUP = 8  # `compress` moves codes eight at a time, so a CLEAR wastes the rest of its group.
CHECK_GAP = 10_000  # The bytes between two looks at the ratio, once the table is full.


def encode(text: bytes) -> bytes:
    """Return `text` as a .Z file."""
    return _native.core.lzw_encode(text) if _native.in_use() else _encode(text)


def decode(code: bytes) -> bytes:
    """Return the text of a .Z file. The format has no check, so some damage goes unseen."""
    return _native.core.lzw_decode(code) if _native.in_use() else _decode(code)


def _width(count: int, max_width: int) -> int:
    """The bits in a code that follows `count` others, and so is at most CLEAR + `count`."""
    return min((CLEAR + count).bit_length(), max_width)


def _encode(text: bytes) -> bytes:
    bits = bitarray(endian="little")
    bits.frombytes(MAGIC + bytes([BLOCK_MODE | MAX_WIDTH]))
    if not text:
        return bits.tobytes()

    def put(number: int, width: int) -> None:
        bits.extend(f"{number:0{width}b}"[::-1])

    phrases: dict[tuple[int, int], int] = {}
    count, best_ratio, checkpoint = 0, 0, CHECK_GAP
    phrase = text[0]
    for taken, byte in enumerate(text[1:], 2):
        if longer := phrases.get((phrase, byte)):
            phrase = longer
            continue
        put(phrase, _width(count, MAX_WIDTH))
        if FIRST_PHRASE + count < 1 << MAX_WIDTH:
            phrases[phrase, byte] = FIRST_PHRASE + count
        count += 1
        phrase = byte
        if FIRST_PHRASE + count < 1 << MAX_WIDTH or taken < checkpoint:
            continue
        # A full table learns nothing more, so start again as soon as the ratio falls.
        checkpoint = taken + CHECK_GAP
        ratio = (taken << 8) // (len(bits) // 8)
        if ratio >= best_ratio:
            best_ratio = ratio
        else:
            put(CLEAR, MAX_WIDTH * (GROUP - count % GROUP))
            phrases.clear()
            count = best_ratio = 0
    put(phrase, _width(count, MAX_WIDTH))
    return bits.tobytes()


def _decode(code: bytes) -> bytes:
    max_width = code[2] - BLOCK_MODE if len(code) >= HEADER_SIZE and code[:2] == MAGIC else 0
    if not LEAST_MAX_WIDTH <= max_width <= MAX_WIDTH:
        raise CorruptError("not a .Z file in block mode with codes of 10 to 16 bits")
    bits = bitarray(buffer=code, endian="little")
    text = bytearray()
    # A phrase is what one code wrote, and one byte more. So it is enough to know where each began.
    starts: list[int] = []
    count, place = 0, 8 * HEADER_SIZE
    while place + (width := _width(count, max_width)) <= len(bits):
        number = ba2int(bits[place : place + width])
        if number == CLEAR:
            place += width * (GROUP - count % GROUP)
            starts.clear()
            count = 0
            continue
        if number > CLEAR + count:
            raise CorruptError("a code names a phrase that does not exist yet")
        if CLEAR + count < 1 << max_width:
            starts.append(len(text))
        if number < CLEAR:
            text.append(number)
        else:
            start, last = starts[number - FIRST_PHRASE], starts[number - CLEAR]
            text += text[start:last]
            text.append(text[last])  # For the newest phrase, the line above has just written this.
        place += width
        count += 1
    return bytes(text)
