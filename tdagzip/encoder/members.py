"""Finds the members of archives that should be planned as they would be alone.

Files in an archive gain by what they share, so most stay together. Two sorts do not: an array,
whose form is its own, and a large file that has nothing in common with the others.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator
from functools import partial
from math import gcd
from typing import NamedTuple

from tdagzip.encoder import classify, routes, segments, texts, trials
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.routes import Route
from tdagzip.encoder.segments import Segment
from tdagzip.encoder.settings import Settings
from tdagzip.encoder.survey import WINDOW, survey
from tdagzip.formats import tar
from tdagzip.formats import zip as zip_file
from tdagzip.formats.streams import CODES, Kind, StreamType
from tdagzip.formats.transform import find

_ARCHIVES = tar, zip_file
_ARRAYS = Kind.NUMBERS, Kind.SAMPLES
_AS_BYTES = Route(StreamType(Kind.BINARY))

_SHORTEST = 4096  # Less gains more from its neighbours than from a search.
_GLIMPSE, _SUFFIX = 256, 3

_SHORTEST_LARGE, _LARGE_PART = 1 << 14, 64  # A large member is also one part in so many of all.
# Large members stay with the rest, as in a tree of source code, unless they are this share of all.
_LARGE_SHARE = 3 / 4
_SHORTEST_OWNER = 1 << 16  # Less gains by a model that has learned anything of its kind.
_SHORTEST_WORDY = 1 << 18  # Less prose or source code gains by any other.
# Among so many of their like, or of small files, these kinds always gain by staying.
_SOCIABLE, _FEWEST_IN_TREE = (Kind.PROSE, *CODES), 8
_CODE_PROBES = 5
_MOST = 1 / 2

# A member is related to a group that has this share of the strings in some pieces of it.
# A level in a hurry sorts machine code once it is long, which only close relatives make up for.
_RELATED, _CLOSELY_RELATED = 1 / 100, 1 / 8
_STRING, _PIECES, _PIECE = 8, 15, 256
_MOST_COMPARED = 16  # The longest of the other members stand for them all.
_RAREST_COMPARED = 8  # Under one part in so many of the bytes is not worth the time of comparing.

# A search for an array takes time, whatever the size. So a suffix must have one part in so many of
# the bytes, and its searches end once failures lead by so many.
_RAREST_SUFFIX, _MOST_FAILURES = 32, 2
# Compiled files have words between their first and last bytes, which is far quicker to learn.
_PHRASE, _PHRASE_REACH = rb" [a-z]{3,} [a-z]{2}", 1 << 16
# After twice as many searches as there can be streams, members only try the commonest routes.
_MOST_SEARCHES, _KNOWN_ROUTES, _TRIAL = 128, 4, 2048
_LONGEST_HEADER = 256  # Of an array. It is what is left over after the last whole row.
_WORDS = 24  # Every width of number divides this.


class Member(NamedTuple):
    """Where a file's contents lie, and how its name ends, if that has a dot."""

    start: int
    end: int
    suffix: bytes

    @property
    def size(self) -> int:
        return self.end - self.start


class Part(NamedTuple):
    """Members that are planned together, apart from the rest."""

    members: list[Member]
    segments: list[Segment] | None  # If they are known already.
    owner: int = 0  # Of its streams.


def set_apart(data: bytes, settings: Settings) -> list[Part]:
    """The parts of `data` to plan by themselves."""
    found = sorted(members_in(data), key=lambda member: -member.size)
    least = max(_SHORTEST_LARGE, len(data) // _LARGE_PART)
    large = [member for member in found if member.size >= least]
    if sum(member.size for member in large) < _LARGE_SHARE * len(data):
        large = []
    small = found[len(large) :]
    parts = [*_of_large(data, large, small, settings), *_of_small(data, small, settings.level)]
    return list(map(_in_whole_frames, parts))


def _of_large(
    data: bytes, large: list[Member], small: list[Member], settings: Settings
) -> Iterator[Part]:
    """Each array, and each group of members that is unrelated to the rest."""
    kinds = {member: _likely_kind(data, member) for member in large}
    is_tree = len(small) + sum(kind in _SOCIABLE for kind in kinds.values()) >= _FEWEST_IN_TREE
    staying, shares, known = small[:], {}, {}
    for member, kind in kinds.items():
        if kind == Kind.BINARY:
            known[member] = segments.divide(data[member.start : member.end], settings)
            if _is_mostly(_ARRAYS, known[member]):
                yield Part([member], known[member], _owner(member))
                continue
            if _is_mostly([Kind.RECORDS], known[member]):  # Those of one length share a stream.
                yield Part([member], known[member])
                continue
        is_noise = member in known and _is_mostly([Kind.NOISE], known[member])
        is_short = kind == Kind.PROSE and member.size < _SHORTEST_WORDY
        if is_noise or is_short or (is_tree and kind in _SOCIABLE):
            staying.append(member)
        else:
            is_costly = kind in CODES and LEVELS[settings.level].hurries
            shares[member] = _CLOSELY_RELATED if is_costly else _RELATED
    if _RAREST_COMPARED * sum(member.size for member in shares) > len(data):
        for group in _unrelated(data, shares, staying):
            yield Part(group, known.get(group[0]) if len(group) == 1 else None, _owner(group[0]))


def _likely_kind(data: bytes, member: Member) -> Kind:
    """From a few windows: some machine code, PROSE for words, LINES for other text, or BINARY."""
    if _is_text(data, member):
        middle = (member.start + member.end) // 2
        return Kind.PROSE if texts.is_wordy(data[middle : middle + WINDOW]) else Kind.LINES
    for start in trials.spread(member.start, member.end - WINDOW, _CODE_PROBES):
        (window,) = survey(data[start : start + WINDOW])
        if window.signs >= classify.SURE_SIGNS:
            return classify.code_kind(window)
    return Kind.BINARY


def _owner(member: Member) -> int:
    return member.end if member.size >= _SHORTEST_OWNER else 0


def _is_text(data: bytes, member: Member) -> bool:
    middle = (member.start + member.end) // 2
    return classify.is_surely_text(data[middle : middle + _GLIMPSE])


def _is_mostly(kinds: Container[Kind], found: list[Segment]) -> bool:
    size = sum(end - start for start, end, route in found if route.type.kind in kinds)
    return size > _MOST * found[-1].end


def _unrelated(
    data: bytes, shares: dict[Member, float], staying: list[Member]
) -> list[list[Member]]:
    """Join each member to every group that has its share of its strings. The first group is of
    those that stay, and is left out."""
    compared = sorted(staying, key=lambda member: -member.size)[:_MOST_COMPARED]
    groups = [(list[Member](), set[int]().union(*(_strings(data, one) for one in compared)))]
    for member, share in shares.items():
        own = _strings(data, member)
        related = [group for group in groups if len(own & group[1]) > share * len(own)]
        if not related:
            groups.append(([member], own))
            continue
        (members, strings), *others = related
        for other in ([member], own), *others:
            members += other[0]
            strings |= other[1]
        groups = [group for group in groups if not any(group is other for other in others)]
    return [members for members, _ in groups[1:]]


def _strings(data: bytes, member: Member) -> set[int]:
    """The short strings at a member's start, and at places all over it, each as a number."""
    starts = [member.start, *trials.spread(member.start, member.end - _PIECE, _PIECES)]
    sample = memoryview(b"".join(data[start : start + _PIECE] for start in starts))
    shifted = (sample[shift : shift - _STRING].cast("Q").tolist() for shift in range(_STRING))
    return set[int]().union(*shifted)


def _of_small(data: bytes, small: list[Member], level: int) -> Iterator[Part]:
    """Each array."""
    sorts = defaultdict(list)
    for member in small:
        if not _is_text(data, member):
            sorts[member.suffix].append(member)
    searches = 0
    for own in sorts.values():
        if _RAREST_SUFFIX * sum(member.size for member in own) < len(data):
            continue
        found: Counter[Route] = Counter()
        for tried, member in enumerate(own):
            if tried - found.total() >= found.total() + _MOST_FAILURES:
                break
            contents, searches = data[member.start : member.end], searches + 1
            is_late = searches > _MOST_SEARCHES
            if route := _known(contents, found, level) if is_late else _search(contents, level):
                found[route] += 1
                yield Part([member], [Segment(0, member.size, route)], _owner(member))


def _search(contents: bytes, level: int) -> Route | None:
    if re.search(_PHRASE, contents[len(contents) // 4 : -len(contents) // 8][:_PHRASE_REACH]):
        return None
    from tdagzip.formats.numbers.detect import route_for

    return route_for(contents, level)


def _known(contents: bytes, found: Counter[Route], level: int) -> Route | None:
    """The best of the commonest routes so far, unless plain bytes are better."""
    sample = contents[len(contents) // 2 // _WORDS * _WORDS :][:_TRIAL]
    candidates = [_AS_BYTES, *(route for route, _ in found.most_common(_KNOWN_ROUTES))]
    best = trials.best(candidates, partial(routes.cost, sample=sample, level=level))
    return None if best == _AS_BYTES else best


def members_in(data: bytes) -> Iterator[Member]:
    """The members that are not too short. Headers are found by their signatures, since a block may
    start anywhere in an archive, and has lost its repeats."""
    if b"\0" not in data:  # Every header has one, and this is far quicker to learn.
        return
    headers = sorted(
        (place - archive.SIGNATURE_AT, number)
        for number, archive in enumerate(_ARCHIVES)
        for place in _places(archive.SIGNATURE, data, archive.SIGNATURE_AT)
    )
    found, limit = [], len(data)
    for place, number in reversed(headers):
        if limit - place < _SHORTEST:
            limit = place
        elif own := _ARCHIVES[number].file_at(data, place, limit):
            name, start, end = own
            found.append(Member(start, end, name.rpartition(b"/")[2].partition(b".")[2][-_SUFFIX:]))
            limit = place
    if found:  # What comes first may be the end of a member from the block before.
        found.append(Member(0, limit, b""))
    yield from (member for member in reversed(found) if member.size >= _SHORTEST)


def _places(signature: bytes, data: bytes, start: int) -> Iterator[int]:
    while (start := find(signature, data, start)) >= 0:
        yield start
        start += len(signature)


def _in_whole_frames(part: Part) -> Part:
    """Leave off a member's last few bytes, so that the next in its stream starts in step."""
    if not part.segments:
        return part
    (member,), (*others, (start, end, route)) = part.members, part.segments
    unit = routes.unit_of(route.type)
    if (spare := (end - start) % unit) > _LONGEST_HEADER:
        spare %= gcd(unit, _WORDS)
    if spare == end - start:
        return part
    trimmed = [*others, Segment(start, end - spare, route)]
    return Part([member._replace(end=member.end - spare)], trimmed, part.owner)
