"""Chooses the runs to take, and where their bytes go."""

import re
from collections import Counter

from tdagzip import _crew
from tdagzip.encoder import planner, trials
from tdagzip.encoder.settings import Settings
from tdagzip.formats import FORMATS
from tdagzip.formats.spelled import encode
from tdagzip.formats.spelled.alphabets import Alphabet
from tdagzip.formats.spelled.detect import passages
from tdagzip.formats.spelled.encode import Run

# How zlib, gzip and zip start, and the pictures that a later round unpacks.
_OPENINGS = (
    *(b"x\x01", b"x^", b"x\x9c", b"x\xda", b"H\x89", b"h\xde", b"\x1f\x8b\x08", b"PK\3\4"),
    *(signature for row in FORMATS if row.indivisible for signature in row.signatures),
    b"GIF8",
)
_BEFORE_A_FONT, _FONT_SHOWS_WITHIN = re.compile(rb"eexec\s+\Z"), 16

# The bytes of a shorter run would only break up the text around them, so they are set apart.
_SHORTEST_IN_PLACE = 2048
_NARROWEST_SURE_LINE = 60  # Narrower lines of base64 may be a list of names or ids.
_LONGEST_NAME = 16  # Paths and lists of glyphs are in the alphabet, with a joint after each name.
_SMALLEST_SHARE = 256  # Runs that need a trial must be one part in so many of the data.
_MOST_COPIES = 2  # A token that comes more often costs least as text, which needs no notes.
_LIST_SHOWS_WITHIN, _SHARE_OF_NEW_LINES = 1 << 20, 0.98
# The percentage that short runs and lists must save. A sample flatters them: it hides their
# repeats, and the model learns bytes sooner than text.
_WARY_MARGIN = 10
_SAMPLE, _MOST_PIECES = 1 << 14, 16
_NOISE_SAMPLE, _MOST_OF_A_BYTE = 1 << 12, 1 / 40


def choose(data: bytes, found: list[Run], room: int, settings: Settings) -> list[Run]:
    """The runs worth taking, if they make the data grow by no more than `room`."""
    chosen: list[Run] = []
    doubtful: dict[tuple[Alphabet, int], list[Run]] = {}
    copies = Counter(run.content for run in found)
    for run in found:
        is_short = len(run.content) < _SHORTEST_IN_PLACE
        if _is_packed(data, run):
            chosen.append(run)
        elif is_short and copies[run.content] > _MOST_COPIES:
            continue
        elif _is_plain_base64(data, run):
            chosen.append(run._replace(apart=is_short))
        else:
            margin = _WARY_MARGIN if is_short or _is_list(data, run) else 0
            rivals = doubtful.setdefault((run.spelling.alphabet, margin), [])
            rivals.append(run._replace(apart=is_short))
    for (_, margin), runs in doubtful.items():
        is_enough = sum(run.end - run.start for run in runs) * _SMALLEST_SHARE >= len(data)
        if is_enough and _gains(data, runs, margin, settings):
            chosen += runs
    growth = sum(len(run.content) - (run.end - run.start) for run in chosen)
    return sorted(chosen, key=lambda run: run.start) if growth <= room else []


def _is_packed(data: bytes, run: Run) -> bool:
    """Whether a later round will want it. Those see only the runs that stay in place."""
    before = data[max(run.start - _FONT_SHOWS_WITHIN, 0) : run.start]
    return run.content.startswith(_OPENINGS) or bool(_BEFORE_A_FONT.search(before))


def _is_plain_base64(data: bytes, run: Run) -> bool:
    alphabet, width = run.spelling.alphabet, run.spelling.width
    is_base64 = alphabet in (Alphabet.BASE64, Alphabet.BASE64_URL)
    if not is_base64 or width % 4 or 0 < width < _NARROWEST_SURE_LINE:
        return False
    joints = max(data.count(one, run.start, run.end) for one in b"/_-")
    return joints * _LONGEST_NAME < run.end - run.start


def _is_list(data: bytes, run: Run) -> bool:
    """Whether its lines seem to be ids: they are in order, or some come again."""
    if not run.spelling.line_break:
        return False
    lines = data[run.start : min(run.end, run.start + _LIST_SHOWS_WITHIN)].split(
        run.spelling.line_break
    )
    return len(set(lines)) < _SHARE_OF_NEW_LINES * len(lines) or lines == sorted(lines)


def _sample(data: bytes, runs: list[Run]) -> bytes:
    """The starts of some runs, with a byte between them that no passage holds."""
    some = runs[:: -(-len(runs) // _MOST_PIECES)]
    share = _SAMPLE // len(some)
    return b"\0".join(data[run.start : min(run.end, run.start + share)] for run in some)


def _is_noise(runs: list[Run]) -> bool:
    """Whether no byte stands out at the starts of the first runs, as in hashes."""
    share = _NOISE_SAMPLE // min(len(runs), _MOST_PIECES)
    sample = b"".join(run.content[:share] for run in runs[:_MOST_PIECES])
    return max(Counter(sample).values()) <= _MOST_OF_A_BYTE * len(sample)


def _gains(data: bytes, runs: list[Run], margin: int, settings: Settings) -> bool:
    """Whether the runs are smaller as bytes than as text, by over `margin` percent."""
    if _is_noise(runs):
        return not margin  # As text it costs only a percent or two more.

    def cost(data: bytes) -> int:
        with _crew.uncounted():
            return len(planner.encode(data, Settings(settings.level, unpack=False)) or data)

    sample = _sample(data, runs)
    if (applied := encode.apply(sample, passages.find)) is None:
        return False
    as_bytes = b"".join(stream.data for stream in applied.streams)
    return trials.best([sample, as_bytes], cost, margin) == as_bytes
