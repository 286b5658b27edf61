"""Lists each byte's likeliest successors, so that most bytes take one step, not two."""

from collections.abc import Sequence
from itertools import compress, pairwise
from operator import add

from tdagzip import _native
from tdagzip.encoder.levels import LEVELS
from tdagzip.formats.streams import STRUCTURED, TEXTS, Kind
from tdagzip.methods.mix.successor_tables import COMMON, FILLER, FIRST_LIST, LISTED

# The bytes that a stream needs for a table of its own, and for one that keeps digits in place.
_LEAST_RANKED, _LEAST_NUMERIC = 1 << 17, 1 << 20
# Text takes the built-in table below these sizes. A level in a hurry has only the lower one.
_COMMON_TEXT, _COMMON_SOURCE = 1 << 18, 1 << 20
_ASCII_SAMPLE, _MOST_NOT_ASCII = 1 << 13, 1 / 8
_HURRIED_SAMPLE, _SAMPLE, _SLICE = 1 << 19, 1 << 21, 2048
_RAREST_IN_TEXT, _RAREST = 2, 16  # A rarer successor is not worth its place in the packed table.
_TEXT_SHARE = 55  # Percent. A level's `ranked_share` is the same for binary data.
_DIGIT_SHARE = 1 / 8  # Above this, digits are common.
_DIGITS = b"0123456789"
_ASCII = bytes(range(128))
_TWINS = bytes(range(256)).swapcase().translate(bytes.maketrans(b" \n", b"\n "))


def count_pairs(text: bytes) -> Sequence[int]:
    """How often each byte follows each other, at index 256 * previous + byte."""
    if _native.in_use():
        return memoryview(_native.core.count_pairs(text)).cast("I")
    counts = [0] * 65536
    for previous, byte in pairwise(text):
        counts[256 * previous + byte] += 1
    return counts


def list_successors(
    text: bytes, rarest: int = 1, *, numeric: bool = False, folded: bool = False
) -> tuple[bytes, int]:
    """Return the table for `text`, and how many of its bytes are in their first lists.

    If `numeric`, digits have the same symbols wherever they are common. Then a context that expects
    a digit learns one lesson, and not one for each byte that may come before it. If
    `folded`, the same goes for the bytes that the facts about words take as one.
    """
    pairs = count_pairs(text)
    table, in_first_list = bytearray(), 0
    for previous in range(256):
        own = counts = list(pairs[256 * previous : 256 * previous + 256])
        if folded and (twin := _TWINS[previous]) != previous:
            counts = list(map(add, own, pairs[256 * twin : 256 * twin + 256]))
        if not any(own):
            table += FILLER * LISTED
            continue
        seen = [byte for byte in compress(range(256), counts) if counts[byte] >= rarest]
        seen.sort(key=counts.__getitem__, reverse=True)
        # Within a list, order by value keeps like bytes, such as digits, under one branch.
        first, second = sorted(seen[:FIRST_LIST]), sorted(seen[FIRST_LIST:LISTED])
        if numeric and sum(counts[digit] for digit in _DIGITS) > _DIGIT_SHARE * sum(counts):
            others, room = [byte for byte in seen if byte not in _DIGITS], FIRST_LIST - len(_DIGITS)
            first = [*_DIGITS, *sorted(others[:room])]
            second = sorted(others[room : LISTED - len(_DIGITS)])
        table += bytes(first + second).ljust(LISTED, FILLER)
        in_first_list += sum(own[byte] for byte in first)
    return bytes(table), in_first_list


def choose(text: bytes, kind: Kind, level: int, *, folded: bool = False) -> bytes | None:
    """The table for a stream: COMMON, one of its own, or None for plain nibbles.

    A table of its own takes a third off the time of text, and a sixth off that of binary data. It
    costs about 1,000 bytes, which only long text earns back, and makes binary data 2% to 5% larger.
    """
    share = LEVELS[level].ranked_share
    hurried = share > 0
    numeric = kind in STRUCTURED and LEVELS[level].follows_fields
    if numeric and (kind == Kind.MARKUP or len(text) < _LEAST_NUMERIC):
        return None  # Guides predict best in plain nibbles, and the gate passes most of such text.
    common_below = _COMMON_TEXT if hurried or kind != Kind.SOURCE else _COMMON_SOURCE
    if kind in TEXTS and not numeric and len(text) < common_below and _is_latin(text):
        return COMMON
    textual = kind in (*TEXTS, Kind.DNA, Kind.QUALITIES, Kind.UTF16)
    if len(text) < _LEAST_RANKED or not (textual or hurried):
        return None
    sample = _sample(text, _HURRIED_SAMPLE if hurried else _SAMPLE)
    rarest = _RAREST_IN_TEXT if textual else _RAREST
    table, in_first_list = list_successors(sample, rarest, numeric=numeric, folded=folded)
    # With under half in the first lists, the three steps of the unlisted use up the gain.
    least_percent = _TEXT_SHARE if textual else share
    return table if 100 * in_first_list > least_percent * len(sample) else None


def choose_for_words(text: bytes, kind: Kind, level: int) -> bytes | None:
    """The same, under a recipe with the facts about words. Other scripts need a table's speed."""
    if len(text) < LEVELS[level].nibbles_below << 10 and _is_latin(text):
        return None
    return choose(text, kind, level, folded=kind == Kind.PROSE)


def _is_latin(text: bytes) -> bool:
    sample = _sample(text, _ASCII_SAMPLE)
    return len(sample.translate(None, _ASCII)) < _MOST_NOT_ASCII * len(sample)


def _sample(text: bytes, size: int) -> bytes:
    """About `size` bytes from all over `text`."""
    if len(text) <= size:
        return text
    starts = range(0, len(text), len(text) * _SLICE // size)
    return b"".join(text[start : start + _SLICE] for start in starts)
