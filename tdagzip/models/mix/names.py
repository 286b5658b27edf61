"""Names for contexts, so that a recipe can be written in words.

"last2+word:48" is the last two bytes with the unfinished word, learning at rate 48.
"""

from tdagzip.models.mix.recipe import (
    ABOVE,
    ARM64,
    CELL,
    CLAUSE,
    FACTS,
    FIELD,
    FIELD_NUMBER,
    FLOW,
    FOLLOWERS,
    HISTORY,
    JOINED,
    LAYOUT,
    LINE,
    LINE_NUMBER,
    LOUDNESS,
    MATCH,
    OLDER,
    OUTLINE,
    PHRASE,
    RECALL,
    ROW,
    SEQUELS,
    SHAPE,
    SKELETON,
    TEMPLATE,
    TOKENS,
    WASM,
    WASM_STACK,
    WORDS,
    X86,
    Context,
)

_WORD = (1 << 21) - 1


def _bytes(first: int, count: int = 1) -> int:
    """A mask for `count` bytes of a fact."""
    return (1 << 8 * count) - 1 << 8 * first


def _bits(first: int, count: int) -> int:
    return (1 << count) - 1 << first


_NUMERAL_PARTS = {
    "series": _bytes(0, 2),
    "last": _bytes(2),
    "due": _bytes(3),
    "doubt": _bytes(4),
    "hits": _bits(40, 2),
}

# Each part's mask for the history, its other fact, and its mask for that.
PARTS = {
    **{f"last{n}": (_bytes(0, n), HISTORY, 0) for n in range(9)},
    **{f"last{n}": (_bytes(0, 8), OLDER, _bytes(0, n - 8)) for n in range(9, 17)},
    **{f"back{n}": (_bytes(n - 1), HISTORY, 0) for n in range(1, 9)},
    **{f"coarse{n}": (_bytes(0, n) // 255 * 0xF0, HISTORY, 0) for n in range(1, 5)},
    "predicted": (0, MATCH, _bytes(0)),
    "confidence": (0, MATCH, _bytes(1)),
    "word": (0, WORDS, _WORD),
    "word2": (0, WORDS, _WORD << 21),
    "word3": (0, WORDS, _WORD << 42),
    "above": (0, ABOVE, _bytes(3)),
    "above_left": (0, ABOVE, _bytes(2)),
    "above_right": (0, ABOVE, _bytes(4)),
    "column": (0, ABOVE, _bytes(7)),
    "parity": (0, ABOVE, 1 << 56),
    "quarter": (0, ABOVE, 3 << 56),
    "indent": (0, LINE, _bytes(0)),
    "over": (0, LINE, _bytes(1)),
    "over_right": (0, LINE, _bytes(2)),
    "head": (0, LINE, _bytes(3)),
    "field": (0, LINE, _bytes(4)),
    **{f"marks{n}": (0, LINE, _bytes(5, n)) for n in range(1, 4)},
    **{f"after_one{n}": (0, FOLLOWERS, _bytes(0, n)) for n in range(1, 5)},
    **{f"after_two{n}": (0, FOLLOWERS, _bytes(4, n)) for n in range(1, 5)},
    # The number says how many steps of loudness make an octave.
    **{f"fast{1 << n}": (0, LOUDNESS, 0xFF << 4 - n & 0xFF) for n in range(5)},
    **{f"slow{1 << n}": (0, LOUDNESS, (0xFF << 4 - n & 0xFF) << 8) for n in range(5)},
    **{f"around{1 << n}": (0, LOUDNESS, (0xFF << 4 - n & 0xFF) << 16) for n in range(3)},
    "phase": (0, LOUDNESS, _bytes(7)),
    # An instruction's "op" includes its place, and "all" includes its "op".
    "arm_place": (0, ARM64, 3),
    "arm_op": (0, ARM64, 3 | _bytes(1)),
    "arm_all": (0, ARM64, 3 | _bytes(1, 3)),
    "arm_destination": (0, ARM64, 31 << 2),
    **{f"arm_ops{n}": (0, ARM64, _bytes(4, n)) for n in range(1, 5)},
    "x86_place": (0, X86, _bytes(0)),
    "x86_op": (0, X86, _bytes(0, 2)),
    "x86_all": (0, X86, _bytes(0, 3)),
    "x86_modrm_before": (0, X86, _bytes(3)),
    **{f"x86_ops{n}": (0, X86, _bytes(4, n)) for n in range(1, 5)},
    "wasm_op": (0, WASM, _bytes(0, 2)),
    **{f"wasm_locals{n}": (0, WASM, _bytes(2, n)) for n in range(1, 3)},
    **{f"wasm_ops{n}": (0, WASM, _bytes(4, n)) for n in range(1, 5)},
    **{f"wasm_stack{n}": (0, WASM_STACK, _bytes(0, 2 + n)) for n in range(1, 7)},
    **{f"shape{n}": (0, SHAPE, _bytes(0, n)) for n in range(1, 9)},
    **{f"skeleton{n}": (0, SKELETON, _bytes(0, 2 + n)) for n in range(1, 7)},
    "digits": (0, TEMPLATE, _bytes(0, 2)),
    "digits_before": (0, TEMPLATE, _bytes(2, 2)),
    "template": (0, TEMPLATE, _bytes(4, 2)),
    "template_above": (0, TEMPLATE, _bytes(6, 2)),
    "token": (0, TOKENS, _bytes(0, 2)),
    "token_before": (0, TOKENS, _bytes(2, 2)),
    "tag": (0, TOKENS, _bytes(4, 2)),
    "closed_tag": (0, TOKENS, _bytes(6, 2)),
    **{f"after_token{n}": (0, SEQUELS, _bytes(0, n)) for n in range(1, 5)},
    **{f"after_skeleton{n}": (0, SEQUELS, _bytes(4, n)) for n in range(1, 5)},
    "name": (0, FIELD, _bytes(0, 2)),
    # The number says how many of a guide's last hits and misses go with its byte.
    **{f"up{n}": (0, FIELD, _bits(16, 8 + n)) for n in range(5)},
    **{f"echo{n}": (0, FIELD, _bits(28, 8 + n)) for n in range(5)},
    **{f"up_misses{n}": (0, FIELD, _bits(24, n)) for n in range(1, 5)},
    **{f"echo_misses{n}": (0, FIELD, _bits(36, n)) for n in range(1, 5)},
    **{f"row_sames{n}": (0, FIELD, _bits(40, n)) for n in range(1, 5)},
    **{f"own_sames{n}": (0, FIELD, _bits(44, n)) for n in range(1, 5)},
    "name_token": (0, FIELD, _bytes(0, 2) | _bytes(6, 2)),
    # Each of these includes the field's name and its text so far.
    "cell": (0, CELL, _bytes(0, 3)),
    "cell_above": (0, CELL, _bytes(0, 3) | _bits(24, 20)),
    "cell_left": (0, CELL, _bytes(0, 3) | _bits(44, 20)),
    "row_first": (0, ROW, _bytes(0, 5)),
    "row_left_size": (0, ROW, _bytes(0, 3) | _bits(40, 12)),
    "row_first_size": (0, ROW, _bytes(0, 3) | _bits(52, 12)),
    **{
        f"{way}_{name}": (0, fact, mask)
        for way, fact in (("line", LINE_NUMBER), ("field", FIELD_NUMBER))
        for name, mask in _NUMERAL_PARTS.items()
    },
}


# The parts of the facts in words.py. Some are in several facts, to go with any part of those.
# So "piece+before1" is of PHRASE, and "piece+nest" of CLAUSE.
_WORD_PARTS = {
    # The last bytes, in lower case and with one space for any run of blanks.
    FLOW: {f"flow{n}": _bytes(0, n) for n in range(1, 9)},
    JOINED: {
        **{f"letters{n}": _bytes(0, n) for n in range(1, 7)},  # The last, without their gaps.
        "gap": _bits(48, 12),  # The one that is unfinished, or came last.
        "span": _bits(60, 4),  # The length of the unfinished gap.
    },
    # The unfinished word or gap, and each word before it.
    PHRASE: {
        "piece": _bits(0, 20),
        "before1": _bits(20, 16),
        "before2": _bits(36, 14),
        "before3": _bits(50, 14),
    },
    CLAUSE: {
        "piece": _bits(0, 20),
        "nest": _bits(20, 4),  # The open bracket and the open quote.
        "room": _bits(24, 4),  # The columns that are left in a line of the usual width.
        "clause_head": _bits(28, 16),  # The first word since a stop, a comma or the like.
    },
    OUTLINE: {
        "piece": _bits(0, 16),
        "nest": _bits(16, 4),
        "line_head": _bits(20, 12),  # The line's first word.
        # The flow, with `a` or `A` for a word and `0` for a number.
        **{f"outline{n}": _bytes(4, n) for n in range(1, 5)},
    },
    LAYOUT: {
        "gap": _bits(0, 16),
        "nest": _bits(16, 4),
        "room": _bits(20, 4),
        "length": _bits(24, 4),  # Of the unfinished word.
        "begun": _bits(28, 2),  # The same, up to 3.
        **{f"stops{n}": _bits(30, 8 * n) for n in (1, 2)},  # The last marks of punctuation.
        "margins": _bits(46, 12),  # The indent while it lasts, and that of the line above.
    },
    # The bytes that last followed the piece, "piece+before1", "flow3" and "flow5".
    RECALL: {
        f"after_{key}{n}": _bytes(2 * place, n)
        for place, key in enumerate(("piece", "pair", "three", "five"))
        for n in (1, 2)
    },
}


def _masks(part: str) -> dict[int, int]:
    """The part's mask in each fact that holds it. The history's parts go with every fact."""
    if part not in PARTS:
        return {fact: parts[part] for fact, parts in _WORD_PARTS.items() if part in parts}
    _, fact, mask = PARTS[part]
    return dict.fromkeys(FACTS, 0) if fact == HISTORY else {fact: mask}


def named(name: str) -> Context:
    """The context of this name. One fact must hold all its parts but the history's."""
    parts, _, rate = name.partition(":")
    history, masks = 0, dict.fromkeys(FACTS, 0)
    for part in parts.split("+"):
        history |= PARTS[part][0] if part in PARTS else 0
        masks = {fact: masks[fact] | mask for fact, mask in _masks(part).items() if fact in masks}
    if not masks:
        raise ValueError(f"no one fact has the parts of {name}")
    return Context(history, *min(masks.items()), int(rate or 20))


def all_named(names: str) -> tuple[Context, ...]:
    """The contexts of some names with spaces between them."""
    return tuple(map(named, names.split()))
