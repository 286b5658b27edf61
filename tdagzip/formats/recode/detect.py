"""Finds runs of UTF-16 and of other line ends, and judges whether they are better recoded."""

import re
import string
from collections.abc import Callable, Iterator
from typing import NamedTuple

from tdagzip.encoder import recipes, successors, texts, trials
from tdagzip.encoder.survey import survey
from tdagzip.formats.recode.decode import CODECS, LONGEST_RUN, SHORTEST_RUN, TRADED, Encoding
from tdagzip.formats.streams import Kind, StreamType
from tdagzip.methods.mix.stream import MixModel

_STRETCH = LONGEST_RUN // 2  # Searched at a time, so that no run is too long even if it grows.

# An ASCII character between zeros. Whatever the byte order, it is the low byte of a unit.
_ANCHOR = re.compile(rb"\0([\t\n\r -~])\0(?!\0)")
_REACH = 512  # In units. Text in any script has an ASCII character this often.
_SKIPPED = 256  # Bytes in which no anchor is sought after a failed one. A run grows back over them.
_SEPARATORS = (string.punctuation + string.whitespace).encode()
_CONTROLS = bytes([*range(9), *range(14, 27), *range(28, 32)])
_FEWEST_SEPARATORS = 4
_UNITS_A_SEPARATOR, _UNITS_A_CONTROL = 128, 64  # Text has more of the one, and fewer of the other.

# Enough lines to repay a note. Spreadsheets that end a row with CR break a cell's lines with LF.
# Noise has many a CR too, but with control bytes between them.
_LINES = re.compile(
    rb"\r(?:(?P<crlf>\n(?:[^\n]*+\n(?<=\r\n)){7,8192})"
    rb"|(?!\n)(?:[^\0-\10\r\n]*+(?:\n[^\0-\10\r\n]*+)?\r(?!\n)){7,8192})"
)

_SURE_SHARE = 0.55  # Data that recoding shrinks to this is nearly all ASCII, and needs no trial.
_WHOLE_TRIAL = 1 << 17  # Up to this length, a trial takes all of the data.
_TRIAL_SHARE, _SHORTEST_TRIAL = 32, 1 << 15
# The percentage that UTF-8 must save on a sample, which may favour it by about that much.
_SAMPLE_GAIN = 2


class Choice(NamedTuple):
    """What to look for. Line ends are recoded only if there is no UTF-16, which may hold some."""

    utf16: bool
    line_ends: bool
    # The type that the data has as it is, and the level, for a trial. With no type there is none.
    type: StreamType | None = None
    level: int = 0


class Run(NamedTuple):
    """The bytes from `start` up to `end`, and the same as plain text."""

    start: int
    end: int
    encoding: Encoding
    plain: bytes


def find_runs(data: bytes, search: Choice) -> list[Run]:
    """The runs to recode, in order."""
    if search.utf16 and (runs := _all_runs(data, _utf16_runs)) and _pays(data, runs, search):
        return runs
    return _all_runs(data, _line_runs) if search.line_ends else []


def plain_text(data: bytes, runs: list[Run]) -> bytes:
    """`data`, with each run's plain text in its place."""
    pieces, end = [], 0
    for run in runs:
        pieces += [memoryview(data)[end : run.start], memoryview(run.plain)]
        end = run.end
    return b"".join([*pieces, memoryview(data)[end:]])


def _all_runs(data: bytes, find: Callable[[bytes], Iterator[Run]]) -> list[Run]:
    return [
        run._replace(start=base + run.start, end=base + run.end)
        for base in range(0, len(data), _STRETCH)
        for run in find(data[base : base + _STRETCH])
        if len(run.plain) >= SHORTEST_RUN
    ]


def _line_runs(data: bytes) -> Iterator[Run]:
    for found in _LINES.finditer(data):
        if found["crlf"]:
            yield Run(*found.span(), Encoding.CRLF, found[0].replace(b"\r\n", b"\n"))
        else:
            yield Run(*found.span(), Encoding.CR, found[0].translate(TRADED))


def _utf16_runs(data: bytes) -> Iterator[Run]:
    """Each run grows both ways from an anchor, so it may lie at any offset and need no BOM."""
    lanes = data[::2], data[1::2]
    searched = skipped = 0
    while anchor := _ANCHOR.search(data, searched + skipped):
        unit, parity = divmod(anchor.start(1), 2)
        lows = lanes[parity]
        first = _first_unit(lows, unit, (searched + 1 - parity) // 2)
        last = _last_unit(lows, lanes[1 - parity], unit, parity)
        if run := _as_text(data, 2 * first + parity, 2 * last + parity, searched):
            yield run
        searched, skipped = (run.end, 0) if run else (2 * last + parity, _SKIPPED)


def _first_unit(lows: bytes, anchor: int, earliest: int) -> int:
    """Text starts after padding, or where the search did. If both are far, it has another start."""
    farthest = max(anchor - _REACH, earliest)
    if (padding := lows.rfind(b"\0\0", farthest, anchor)) >= 0:
        return padding + 2
    return earliest if farthest == earliest else anchor


def _last_unit(lows: bytes, highs: bytes, unit: int, shift: int) -> int:
    """Text ends where two low bytes are 0, as in padding or after a slip of one byte.

    If other data follows instead, it ends at its last ASCII character.
    """
    while (padding := lows.find(b"\0\0", unit, unit + _REACH)) < 0:
        if unit + _REACH >= len(lows):
            return len(lows) - 1
        if (high := highs.rfind(0, unit + shift + 1, unit + shift + _REACH)) < 0:
            return unit
        unit = high - shift
    return padding - 1


def _as_text(data: bytes, first: int, last: int, earliest: int) -> Run | None:
    """The run whose low bytes lie from `first` to `last`, if it reads as text.

    In the wrong byte order, a separator next to a character beyond ASCII is lost.
    """
    if last - first < 2 * SHORTEST_RUN:
        return None
    runs = []
    for encoding, before in (Encoding.UTF16_LE, 0), (Encoding.UTF16_BE, 1):
        start = first - before + 2 * (first - before < earliest)
        end = last - before + 2 * (last - before + 2 <= len(data))
        text = data[start:end].decode(CODECS[encoding], "surrogatepass")
        runs.append(Run(start, end, encoding, text.encode("utf-8", "surrogatepass")))
    run = max(runs, key=lambda run: (_count(run.plain, _SEPARATORS), -len(run.plain)))
    units = (run.end - run.start) // 2
    if _count(run.plain, _SEPARATORS) < _FEWEST_SEPARATORS + units // _UNITS_A_SEPARATOR:
        return None
    return run if _count(run.plain, _CONTROLS) <= units // _UNITS_A_CONTROL else None


def _count(text: bytes, members: bytes) -> int:
    return len(text) - len(text.translate(None, members))


def _pays(data: bytes, runs: list[Run], search: Choice) -> bool:
    """Whether these runs cost less in UTF-8. Prose in a script that is not Latin often does not."""
    if search.type is None:
        return True
    wide, plain = sum(run.end - run.start for run in runs), sum(len(run.plain) for run in runs)
    size = len(data) - wide + plain
    # Where most of the data is no UTF-16, only the runs have anything to lose.
    before, after = (len(data), size) if search.type.kind == Kind.UTF16 else (wide, plain)
    if after <= _SURE_SHARE * before:
        return True
    is_whole = len(data) <= _WHOLE_TRIAL
    length = len(data) if is_whole else max(len(data) // _TRIAL_SHARE, _SHORTEST_TRIAL)
    sample = data if is_whole else trials.middle(data, length)
    recoded = plain_text(sample, _all_runs(sample, _utf16_runs))
    windows = survey(recoded)
    kind = texts.text_kinds(recoded, windows, list(range(len(windows))))[0]
    as_it_is = _cost(sample, search.type, len(data), search.level)
    gain = 0 if is_whole else _SAMPLE_GAIN
    return 100 * _cost(recoded, StreamType(kind), size, search.level) < (100 - gain) * as_it_is


def _cost(sample: bytes, type: StreamType, size: int, level: int) -> int:
    """What `sample` takes under the model for `size` bytes of its type, with its share of that."""
    recipe = recipes.recipe_for(type.kind, level, size, type.stride)._replace(cursors=1)
    model = MixModel.of(recipe, successors.choose(sample, type.kind, level))
    return trials.size(model, sample) + len(model.pack()) * len(sample) // size
