"""The phrases that Solomonoff's method defines, and the bits that each saved."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from tdagzip import _native
from tdagzip.apps.explain.blocks import Block, characters
from tdagzip.apps.explain.showing import quotable
from tdagzip.models.definitions.climb import MAX_DEFINITIONS, climb
from tdagzip.models.definitions.code import Code
from tdagzip.models.definitions.gain import BIT, gain

MOST_TEXT = 2 << 20
_LETTERS = 256
_COMMA = 0xFFFF  # As in models/definitions/definitions.h.
_LONGEST_SHOWN = 200


class Phrase(NamedTuple):
    """Defining it saved `bits`, and rewrote `places` pairs of symbols."""

    bits: float
    places: int
    text: str


def phrases(block: Block, most: int) -> tuple[list[Phrase], int, float]:
    """The `most` phrases that saved most, how many there are in all, and the bits of all."""
    # Where the characters are few enough to be the letters, no phrase ends within one.
    text = characters(block.data, binary=block.binary)
    alphabet = sorted(set(text))
    if len(alphabet) > _LETTERS:
        text = characters(block.data, binary=True)
        alphabet = sorted(set(text))
    code = find_code(text.translate({ord(c): n for n, c in enumerate(alphabet)}).encode("latin-1"))
    saved = savings(code)

    def spell(number: int) -> str:
        letters = "".join(alphabet[letter] for letter in code.phrase(_LETTERS + number))
        if not block.binary:
            letters = characters(letters.encode(errors="surrogateescape"))
        return quotable(letters[:_LONGEST_SHOWN]) + "..." * (len(letters) > _LONGEST_SHOWN)

    best = sorted(range(len(saved)), key=saved.__getitem__, reverse=True)[:most]
    total = sum(bits for bits, _ in saved)
    return [Phrase(*saved[number], spell(number)) for number in best], len(saved), total


def find_code(text: bytes) -> Code[int]:
    """The code that `climb` finds, perhaps without its gains."""
    if not (text and _native.in_use()):
        return climb(text, range(_LETTERS))
    packed = _native.core.climb(text, min(MAX_DEFINITIONS, len(text)))
    plan = memoryview(packed).cast("H").tolist()
    comma = plan.index(_COMMA)
    definitions = list(zip(plan[0:comma:2], plan[1:comma:2], strict=True))
    return Code(range(_LETTERS), definitions, plan[comma + 1 :])


def savings(code: Code[int]) -> Sequence[tuple[float, int]]:
    """Each definition's gain and its count of places, found by undoing them, the newest first."""
    uses = Counter(code.body)
    uses.update(symbol for pair in code.definitions for symbol in pair)
    total = _LETTERS + len(code.definitions) + uses.total()
    saved = []
    for number, (left, right) in reversed(list(enumerate(code.definitions))):
        places = uses[_LETTERS + number]
        uses[left] += places - 1
        uses[right] += places - 1
        total += places - 3
        head = _LETTERS + 3 * number
        bits = gain(uses[left], uses[right], places, left == right, head, total, forbid=True)
        saved.append((bits / BIT, places))
    return saved[::-1]
