"""Reads the runs around a hit of the probe.

A *passage* is all the letters and marks that adjoin the hit. It is cut into runs at the lines that
would put the letters after them out of step.
"""

import re
import sys
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, groupby
from typing import NamedTuple

from tdagzip.coders.varint import pack_numbers
from tdagzip.formats.spelled.alphabets import Alphabet
from tdagzip.formats.spelled.decode import SHORTEST_RUN
from tdagzip.formats.spelled.detect import probe
from tdagzip.formats.spelled.encode import Run
from tdagzip.formats.spelled.spelling import LONGEST_MARK, Spelling

_LETTERS = {
    Alphabet.BASE64: rb"[A-Za-z0-9+/]",
    Alphabet.BASE64_URL: rb"[A-Za-z0-9_-]",
    Alphabet.HEX: rb"[0-9a-f]",
    Alphabet.HEX_CAPITALS: rb"[0-9A-F]",
    Alphabet.ASCII85: rb"[!-uz]",
}
# Those of JSON, URLs and XML. The letter that starts an escape comes first in its set.
_FORMS_OF_ESCAPE = rb"\u%04x", rb"\u%04X", b"%%%02x", b"%%%02X", b"&#%d;", b"&#x%x;", b"&#x%X;"
_IN_BASE64 = (ord("/"), rb"\/"), *((one, form % one) for one in b"+/=" for form in _FORMS_OF_ESCAPE)
_IN_ASCII85 = (
    tuple(zip(b'\\"/', (rb"\\", rb"\"", rb"\/"), strict=True)),
    tuple(zip(b"&<>\"'", (b"&amp;", b"&lt;", b"&gt;", b"&quot;", b"&apos;"), strict=True)),
)
_PAD = ord("=")
_STAND_INS = bytes.maketrans(bytes(range(128, 256)), bytes(range(128)))
# White space, plain or escaped; what joins strings in a program; and what starts a number there.
_MARK = re.compile(
    rb"(?:[\s,:;\"']|\\{1,2}[nrtx]|\\(?=\s)|\\u000[aAdD]|&#(?:x0?[9aAdD]|9|1[03]);|%0[aAdD]"
    rb"|(?<=[\s\"'])[+b#*>](?=[\s\"'])|(?<=[\s,])0x)+"
)
# A letter of only one of base64's alphabets, or its escape, that lies inside a run.
_TELLING = re.compile(rb"[+/%_-](?=[\w+/%\\-]{10})")
_MARK_IN_HEX = re.compile(rb"[%%-](?=[0-9A-Fa-f]{2}\b)|%b" % _MARK.pattern)
_WHITE_SPACE = re.compile(rb"\s+")
_OPENERS = b",\"'<>~"  # After one of these, even a short first line is part of a run.

_SHORTEST_LINE = 8  # For a mark to pass for a line break. It is longer than any escape.
_SHORTEST_FIRST_LINE = 16  # A shorter one is more often a word of the text before.
_WIDEST_GROUP = 8
_ALPHABET_SHOWS_WITHIN = 1 << 13
_ESCAPES_SHOW_WITHIN = 1 << 11
_PHASE_SHOWS_WITHIN = 1 << 16  # Out of step, a group of ASCII85 is too great now and then.
# After each failure in a row, twice as much is skipped. A long run is found even so, as a passage
# reaches back.
_LONGEST_SKIP = 1 << 16
_SECOND_LOOK = 1 << 10  # How far it may reach into one that failed, perhaps by a wrong alphabet.


class _Patterns(NamedTuple):
    ahead: re.Pattern[bytes]
    behind: re.Pattern[bytes]  # For the text in reverse.


def find(data: bytes, start: int = 0) -> Iterator[Run]:
    """The runs, in order. `start` is where the probe begins."""
    floor, skip = 0, 0
    while (hit := probe.next_hit(data, start))[1]:
        place, look = hit
        skip = skip if place - start <= skip else 0
        end, runs = place, []
        if guess := _guess(data, place, look):
            anchor, spelling = guess
            first, end = _passage(data, anchor, floor, spelling)
            runs = list(_runs(data, first, end, spelling))
        yield from runs
        floor = runs[-1].end if runs else max(floor, end - _SECOND_LOOK)
        skip = 0 if runs else min(2 * skip + probe.STRIDE, _LONGEST_SKIP)
        start = max(end, place + probe.WINDOW) + skip


def _guess(data: bytes, place: int, look: int) -> tuple[int, Spelling] | None:
    """A place in the window that follows a letter, and the alphabet and marks that come next."""
    alphabet = _alphabet(data, place, look)
    spelling = Spelling(alphabet, escapes=_escapes(data, place, alphabet))
    is_ascii85 = alphabet is Alphabet.ASCII85
    marks = _WHITE_SPACE if is_ascii85 else _MARK_IN_HEX if alphabet.is_hex else _MARK
    letter = _LETTERS[alphabet]
    shortest = 2 if alphabet.is_hex else _SHORTEST_LINE
    word = re.compile(rb"%b{%d,%d}" % (letter, shortest, _WIDEST_GROUP + 1))
    if not (first := word.search(data, place, place + probe.WINDOW)):
        return None
    anchor = first.end()

    def next_mark(start: int) -> tuple[bytes, int, int]:
        """The mark after the letters at `start`, where it ends, and the word's width after that."""
        start = _end_of(_patterns(spelling).ahead, data, start)
        mark = marks.match(data, start, start + LONGEST_MARK)
        after = mark and word.match(data, mark.end())
        return (mark[0], mark.end(), len(after[0])) if mark and after else (b"", start, 0)

    mark, end, width = next_mark(anchor)
    if alphabet.is_hex and 0 < width <= _WIDEST_GROUP:
        second, _, next_width = next_mark(end)
        if width == next_width and width % 2 == 0:
            separator = min(mark, second, key=lambda one: (len(one), b"\n" in one))
            spelling = spelling._replace(separator=separator, group=width)
            mark, _, _ = next_mark(anchor)
    return anchor, spelling._replace(line_break=b"" if mark in spelling.separator else mark)


def _alphabet(data: bytes, place: int, look: int) -> Alphabet:
    if look == probe.LIKE_ASCII85:
        return Alphabet.ASCII85
    if look == probe.LIKE_HEX:
        has_small = re.search(rb"[a-f]", data[place : place + probe.WINDOW])
        return Alphabet.HEX if has_small else Alphabet.HEX_CAPITALS
    telling = _TELLING.search(data, place, place + _ALPHABET_SHOWS_WITHIN)
    return Alphabet.BASE64_URL if telling and telling[0] in b"-_" else Alphabet.BASE64


def _escapes(data: bytes, place: int, alphabet: Alphabet) -> tuple[tuple[int, bytes], ...]:
    """Those that a passage may have. ASCII85's are made of its letters, so they must be common."""
    if alphabet is Alphabet.ASCII85:
        sample = data[place : place + _ESCAPES_SHOW_WITHIN]
        for escapes in _IN_ASCII85:
            if all(4 * sample.count(one) > sample.count(letter) for letter, one in escapes[:2]):
                return tuple((letter, one) for letter, one in escapes if one in sample)
    return _IN_BASE64 if alphabet is Alphabet.BASE64 else ()


@lru_cache(maxsize=64)
def _patterns(spelling: Spelling) -> _Patterns:
    """They match as far as a passage goes, but for its padding."""
    letter = _LETTERS[spelling.alphabet]
    if spelling.alphabet is Alphabet.ASCII85 and spelling.escapes:
        escaped = re.escape(bytes(one for one, _ in spelling.escapes))
        letter = rb"[^\0- v-y{-\xff%b]" % escaped
    escapes = [escape for one, escape in spelling.escapes if one != _PAD]
    marks = [mark for mark in (spelling.line_break, spelling.separator) if mark]
    whole_group = rb"(?=%b{%d}(?!%b))" % (letter, spelling.group, letter) if spelling.group else b""
    ahead = [letter + b"++", *map(re.escape, escapes)]
    ahead += (re.escape(mark) + whole_group for mark in marks)
    behind = [*(re.escape(mark[::-1]) for mark in marks + escapes), letter]
    return _Patterns(*(re.compile(b"(?:%b)*+" % b"|".join(one)) for one in (ahead, behind)))


def _passage(data: bytes, anchor: int, floor: int, spelling: Spelling) -> tuple[int, int]:
    """Where it starts, which is not before `floor`, and where it ends."""
    ahead, behind = _patterns(spelling)
    reach, length = 0, 0
    while length >= reach - LONGEST_MARK and reach < anchor - floor:
        reach = min(4 * reach + 4 * probe.STRIDE, anchor - floor)
        length = _end_of(behind, data[anchor - reach : anchor][::-1], 0)
    start, end = anchor - length, _end_of(ahead, data, anchor)
    if spelling.alphabet is Alphabet.ASCII85:
        keyword = data.rfind(b"stream", start, anchor)  # PDF's, which is all in the alphabet.
        start = start if keyword < 0 else _end_of(_WHITE_SPACE, data, keyword + len(b"stream"))
    elif spelling.alphabet.is_hex:
        start += len(spelling.separator) * data.startswith(spelling.separator, start)
    else:
        start += data.endswith((rb"\n", rb"\r", rb"\t"), floor, start + 1)
        padding = [b"=", *(escape for letter, escape in spelling.escapes if letter == _PAD)]
        for _ in range(2):
            end += next((len(one) for one in padding if data.startswith(one, end)), 0)
    return start, end


def _runs(data: bytes, start: int, end: int, spelling: Spelling) -> Iterator[Run]:
    if end - start < probe.SHORTEST_TEXT:
        return
    text, line_break = data[start:end], spelling.line_break
    lengths = list(map(len, text.split(line_break))) if line_break else [len(text)]
    text = text.replace(line_break, b"\n") if line_break else text
    text = text.replace(spelling.separator, b"") if spelling.separator else text
    escapes = {}
    for letter, escape in spelling.escapes:
        if escape[0] in text and escape in text:  # A stand-in cannot become part of another.
            escapes[letter], text = escape, text.replace(escape, bytes([128 + letter]))
    text = text.translate(_STAND_INS) if escapes else text
    spelling = spelling._replace(escapes=tuple(escapes.items()))
    lines = text.split(b"\n")
    is_opened = start == 0 or data[start - 1] in _OPENERS
    done = 0
    for first, last in _stretches(list(map(len, lines)), spelling.alphabet, is_opened):
        start += sum(lengths[done:first]) + (first - done) * len(line_break)
        done = first
        is_long = sum(lengths[first:last]) + (last - first) * len(line_break) > probe.SHORTEST_TEXT
        if is_long and (run := _read(data, start, lines[first:last], spelling)):
            yield run


def _stretches(widths: list[int], alphabet: Alphabet, is_opened: bool) -> Iterator[tuple[int, int]]:
    """The first line of each run, and the line after its last."""
    ((usual, _),) = Counter(widths).most_common(1)
    # Writers of ASCII85 move a line break so that no line starts like a comment of PostScript's.
    quantum = 1 if alphabet is Alphabet.ASCII85 else alphabet.quantum
    first = None
    for line, width in enumerate(widths):
        if first is None:
            is_sure = width >= _SHORTEST_FIRST_LINE or width == usual or (is_opened and not line)
            first = line if width and is_sure else None
        elif not width or (width != usual and width % quantum):
            yield first, line + bool(width)
            first = None
    if first is not None:
        yield first, len(widths)


def _read(data: bytes, start: int, lines: list[bytes], spelling: Spelling) -> Run | None:
    """The run of these lines, or of all but their last letters, if it is written again exactly."""
    alphabet, letters = spelling.alphabet, b"".join(lines)
    if skipped := _phase(letters, lines, alphabet, is_cut=start == 0):
        start, letters = start + skipped, letters[skipped:]
        while len(lines) > 1 and skipped >= len(lines[0]):
            start, skipped, lines = (
                start + len(spelling.line_break),
                skipped - len(lines[0]),
                lines[1:],
            )
        lines = [lines[0][skipped:], *lines[1:]]
    is_ascii85 = alphabet is Alphabet.ASCII85
    terse = b"z" in letters if is_ascii85 else not letters.endswith(b"=") and len(letters) % 4 > 0
    spelling = _with_widths(spelling._replace(terse=terse and not alphabet.is_hex), lines)
    content = alphabet.read(letters)
    whole = len(content) - len(content) % (4 if is_ascii85 else 3)
    # Where the letters were cut off, the last of them may not be what the bytes would give.
    for length in dict.fromkeys([len(content), whole]):
        if length >= SHORTEST_RUN:
            text = spelling.write(content[:length], sys.maxsize)
            if len(text) >= probe.SHORTEST_TEXT and data.startswith(text, start):
                return Run(start, start + len(text), spelling, content[:length])
    return None


def _phase(letters: bytes, lines: list[bytes], alphabet: Alphabet, *, is_cut: bool) -> int:
    """How many letters come before the first whole quantum. A block may start inside one."""
    if alphabet is Alphabet.ASCII85:
        sample = letters[:_PHASE_SHOWS_WITHIN]
        # Reading one that is in step stops only at the end, so its first groups are enough.
        enough = (len(sample) // 5 - 2) * 4
        return max(range(5), key=lambda skip: min(len(alphabet.read(sample[skip:])), enough))
    if is_cut and len(lines) > 2 and len(lines[1]) % alphabet.quantum == 0:
        return len(lines[0]) % alphabet.quantum
    if is_cut and (alphabet.is_hex or letters.endswith(b"=")):
        return len(letters) % alphabet.quantum
    return 0


def _with_widths(spelling: Spelling, lines: list[bytes]) -> Spelling:
    if len(lines) == 1:
        return spelling._replace(line_break=b"")
    widths = [(width, len(list(same))) for width, same in groupby(map(len, lines[:-1]))]
    width = widths.pop()[0] if len(lines[-1]) <= widths[-1][0] else 0
    return spelling._replace(width=width, listed=pack_numbers(chain(*widths)))


def _end_of(pattern: re.Pattern[bytes], data: bytes, start: int) -> int:
    found = pattern.match(data, start)
    return found.end() if found else start
