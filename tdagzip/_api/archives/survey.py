"""Finds the headers that follow a gap in a tar, where no index says where they are.

A tar may hold another, whose headers look just as good. So each *chain* of headers is followed to
its end. The outer tar's ends where the data does. An inner tar's has an end mark, and then more.
"""

from enum import Enum, auto
from typing import NamedTuple

from tdagzip._api.archives.tape import GapError, Tape
from tdagzip._api.buffers import CHUNK_SIZE
from tdagzip.formats.tar import RECORD, is_header
from tdagzip.formats.tar.headers import Member, Walker, padded

_USUAL_BLOCK = 20 * RECORD  # tar pads its end to a multiple of this.
_CUT_NAME = 98  # A longer name is cut to between this and 100 bytes in its member's last header.


class _Verdict(Enum):
    OUTER = auto()
    INNER = auto()
    UNKNOWN = auto()  # Another gap breaks it off.
    DOUBTFUL = auto()  # It has an end mark, and what follows is lost, or too many zeros.


class _Chain(NamedTuple):
    start: int
    top: bytes  # The first part of its first name.
    verdict: _Verdict


def top_of(member: Member) -> bytes:
    return member.name.partition(b"/")[0]


def believed_starts(tape: Tape, position: int, until: int | None, top: bytes | None) -> list[int]:
    """Where the outer tar's chains start, from a gap at `position` to the member at `until`.

    `top` is the `top_of` the last member before the gap. It settles the chains that prove nothing.
    """
    chains: list[_Chain] = []
    while found := _next_header(tape, position, until):
        chain, position = _follow(tape, *found, until)
        chains += [chain] if chain else []
    tops = {top, *(chain.top for chain in chains if chain.verdict == _Verdict.OUTER)}
    is_one_tree = len(tops) == 1 and any(chain.verdict == _Verdict.OUTER for chain in chains)
    inner = {chain.top for chain in chains if chain.verdict in (_Verdict.INNER, _Verdict.DOUBTFUL)}

    def is_believed(chain: _Chain) -> bool:
        if chain.verdict == _Verdict.UNKNOWN:
            return chain.top in tops or not (is_one_tree or chain.top in inner)
        return chain.verdict == _Verdict.OUTER or (
            chain.verdict == _Verdict.DOUBTFUL and chain.top in tops
        )

    return [chain.start for chain in chains if is_believed(chain)]


def _next_header(tape: Tape, position: int, until: int | None) -> tuple[int, bytes, bytes] | None:
    """Its position, its record, and the record before it if that is known."""
    before = b""
    while (first := tape.first_from(position)) is not None:
        position = padded(first)
        if until is not None and position >= until:
            break
        try:
            record = tape.read(position, RECORD)
            while len(record) < RECORD and (
                more := tape.read(position + len(record), RECORD - len(record))
            ):
                record += more
        except GapError:
            record = b""
        if is_header(record):
            return position, record, before
        position, before = position + RECORD, record
    return None


def _follow(
    tape: Tape, start: int, record: bytes, before: bytes, until: int | None
) -> tuple[_Chain | None, int]:
    """The chain from a header, if it has a member, and where to search on."""
    walker, verdict, first = Walker(start), _Verdict.UNKNOWN, None
    try:
        first = next(walker.feed(record), None) or walker.pull(tape.read)
        if first and _may_lack_a_header(first, before):
            first = walker.pull(tape.read)
        while (until is None or walker.next_start < until) and walker.pull(tape.read):
            pass
    except GapError:
        pass
    position = max(padded(walker.position), start + RECORD)
    if until is not None and walker.next_start >= until:
        verdict = _Verdict.OUTER if walker.next_start == until else _Verdict.INNER
    elif walker.ended and until is None:
        verdict, position = _after_end_mark(tape, walker.next_start)
    elif walker.stopped:
        verdict = _Verdict.INNER
    return first and _Chain(first.start, top_of(first), verdict), position


def _may_lack_a_header(member: Member, before: bytes) -> bool:
    """Whether its true name, or its map of holes, may have been in the gap."""
    is_cut = any(_CUT_NAME <= len(text) <= 100 for text in (member.name, member.link))
    is_stand_in = b"?" in member.name or b"GNUSparseFile." in member.name
    return is_cut or is_stand_in or b"path=" in before


def _after_end_mark(tape: Tape, mark: int) -> tuple[_Verdict, int]:
    position = mark + RECORD
    try:
        while data := tape.read(position, CHUNK_SIZE):
            if rest := data.lstrip(b"\0"):
                position += len(data) - len(rest)
                return _Verdict.INNER, position - position % RECORD
            position += len(data)
    except GapError:
        return _Verdict.DOUBTFUL, position
    # More zeros than one tar has may be those of an inner tar that is the last member, too.
    is_usual = position < mark + 2 * RECORD + _USUAL_BLOCK
    return _Verdict.OUTER if is_usual else _Verdict.DOUBTFUL, position
