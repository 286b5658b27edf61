"""Codes how a dynamic block's header differs from the one that its tokens predict.

The twin is formats/deflate/tree_predictor.h.
"""

from collections.abc import Sequence

from tdagzip.errors import CorruptError
from tdagzip.formats.deflate import rows, syntax
from tdagzip.formats.deflate.huffman import lengths_for, next_run
from tdagzip.formats.deflate.syntax import AGAIN, END, RUN_BASES, RUN_BITS, Header, Token
from tdagzip.models.counters import Counters

# What a decoder is given in the place of the real one.
UNKNOWN_HEADER = syntax.FIXED_HEADER._replace(run_lengths=[0] * syntax.RUNS)
_USUAL_LENGTHS, _USUAL_RUN = 4, 7  # Columns of the row of flags.
_MOST_RUN_BITS = 7


def code_header(codec: Counters, real: Header, tokens: Sequence[Token]) -> Header:
    """The header, given the block's tokens."""
    counts = [0] * syntax.LITERALS, [0] * syntax.DISTANCES, [0] * syntax.RUNS
    counts[0][END] = 1
    for length, value in tokens:
        counts[0][value if length == 1 else END + 1 + syntax.length_symbol(length)] += 1
        if length > 1:
            counts[1][syntax.distance_symbol(value)] += 1
    literals = _lengths(codec, 0, real.literals, lengths_for(counts[0], syntax.MOST_BITS))
    distances = _lengths(codec, 1, real.distances, lengths_for(counts[1], syntax.MOST_BITS))
    first = _listed(codec, 0, real.listed[0], literals, END + 1)
    second = _listed(codec, 1, real.listed[1], distances, 1)
    runs = _runs(codec, real.runs, literals[:first] + distances[:second], first)
    for symbol, _ in runs:
        counts[2][symbol] += 1
    run_lengths = _lengths(codec, 2, real.run_lengths, lengths_for(counts[2], _MOST_RUN_BITS))
    third = _listed(codec, 2, real.listed[2], [run_lengths[one] for one in syntax.RUN_ORDER], 4)
    return Header(literals, distances, run_lengths, (first, second, third), runs)


def _lengths(codec: Counters, which: int, real: list[int], expected: list[int]) -> list[int]:
    if codec.ask(rows.FLAGS, _USUAL_LENGTHS + which, real == expected):
        return expected
    values, coded = 8 if which == 2 else 16, []
    for length, guess in zip(real, expected, strict=True):
        # Changes of 0, -1, 1, -2 and so on are numbered from 0.
        change = (length - guess + values // 2) % values - values // 2
        folded = 2 * change if change >= 0 else -2 * change - 1
        folded = codec.number(rows.WORD_LENGTH + 16 * which + guess, folded, values - 1)
        coded.append((guess + (folded >> 1 ^ -(folded & 1))) % values)
    return coded


def _listed(codec: Counters, which: int, real: int, lengths: list[int], least: int) -> int:
    needed = max([least, *(place + 1 for place, length in enumerate(lengths) if length)])
    return needed + codec.number(rows.LISTED + which, real - needed, len(lengths) - needed)


def _runs(
    codec: Counters, real: list[tuple[int, int]], lengths: list[int], first: int
) -> list[tuple[int, int]]:
    """The runs that list `lengths`, of which the `first` are those of literals."""
    runs, given, place = [], iter(real), 0
    while place < len(lengths):
        alphabet = (0, first) if place < first else (first, len(lengths))
        run, expected = next(given, (0, 1)), next_run(lengths, place, *alphabet)
        kind = max(expected[0] - AGAIN + 1, 0)
        if codec.ask(rows.FLAGS, _USUAL_RUN + kind, run == expected):
            run = expected
        elif kind := codec.number(rows.RUN_KIND + kind, max(run[0] - AGAIN + 1, 0), 3):
            symbol = AGAIN + kind - 1
            base, most = RUN_BASES[symbol], (1 << RUN_BITS[symbol]) - 1
            run = symbol, base + codec.number(rows.RUN_COUNT + kind - 1, run[1] - base, most)
            repeated = lengths[place - 1 : place] if symbol == AGAIN else [0]
            if lengths[place : place + run[1]] != repeated * run[1]:
                raise CorruptError("a corrected run does not fit its header")
        else:
            run = lengths[place], 1
        runs.append(run)
        place += run[1]
    return runs
