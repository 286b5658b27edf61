"""Extracts every whole member of a damaged archive, and names those that are lost."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterator
from contextlib import closing

from tdagzip._api.archives.extraction import Chooser, Extraction, Found, as_listed
from tdagzip._api.archives.source import Source, in_order
from tdagzip._api.archives.survey import believed_starts, top_of
from tdagzip._api.archives.tape import GapError, Pieces, Tape, require_clean_end
from tdagzip._api.buffers import through
from tdagzip._api.recovery import Recovery
from tdagzip.container.markers import BlockHeader
from tdagzip.container.nesting import Sieve
from tdagzip.container.parity.salvage import Unwrapper
from tdagzip.container.scanner import End, Find, Scanner
from tdagzip.formats.tar.headers import Member, Walker


def run(source: Source, extraction: Extraction, chosen: Chooser | None) -> bool:
    """Extract the chosen members, or all. Returns whether the file is damaged."""
    wreck = _Wreck(source)
    with extraction.finishing():
        extraction.take_all(wreck.members(), chosen or (lambda member: True))
        unlisted = wreck.unlisted
        extraction.adopt_orphans(wreck.members)
    if unlisted:
        places = f"in {unlisted:,} places" if unlisted > 1 else "in one place"
        extraction.on_fault("", f"members may be lost {places} where no index has their names")
    if wreck.obstacle:
        extraction.on_fault("", f"some members may be whole, but {wreck.obstacle}")
    return wreck.is_damaged


class _Wreck:
    """The members of a damaged archive. The index comes last in it, so that is sought first."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._payloads = list(_listings(source))
        self.is_damaged = False
        self.obstacle: str | None = None
        self.unlisted = 0  # Gaps that hold a header which no listing tells of.

    def members(self) -> Iterator[Found | Member]:
        """Each with its real header, or bare if that is lost."""
        position = 0
        self._top: bytes | None = None
        with closing(Tape(self._pieces())) as tape, closing(Tape(self._pieces())) as ahead:
            for listing in in_order(self._payloads, self._source.options):
                yield from self._unlisted(tape, ahead, position, listing.start)
                for listed in listing.members:
                    self._top = top_of(listed)
                    yield as_listed(listed, tape.read_known) or listed
                position = listing.end
                if listing.last:
                    break
            else:
                yield from self._unlisted(tape, ahead, position, None)
            while tape.first_from(tape.reached) is not None:  # Any damage is to be reported.
                pass

    def _unlisted(self, tape: Tape, ahead: Tape, start: int, until: int | None) -> Iterator[Found]:
        """The members that no listing has. `ahead` decodes the tar again, if a header is lost."""
        walker = Walker(start)
        starts: deque[int] | None = None
        while until is None or walker.next_start < until:
            try:
                if member := walker.pull(tape.read_known):
                    self._top = top_of(member)
                    yield member, walker.details, tape.read_known
                    continue
                if walker.ended:
                    return
                if not walker.next_start:
                    require_clean_end(walker)
            except GapError:
                if not self.is_damaged and walker.next_start == tape.reached > 0:
                    return  # The tar only lacks its end mark.
            self.unlisted += 1
            if starts is None:
                starts = deque(believed_starts(ahead, walker.next_start, until, self._top))
            while starts and starts[0] <= walker.next_start:
                starts.popleft()
            if not starts:
                return
            walker = Walker(starts.popleft())

    def _pieces(self) -> Pieces:
        def on_loss(_text: str) -> None:
            self.is_damaged, self.obstacle = True, recovery.obstacle

        recovery, position = Recovery(self._source.options, on_loss, fill=True), 0
        for data in through(recovery, self._source.chunks()):
            count = bisect_right(recovery.lost, position, key=lambda lost: lost.start)
            latest = recovery.lost[max(count - 2, 0) : count]
            if any(lost.end is None for lost in latest):
                return  # Another frame follows, at an offset that is not known.
            if not latest or latest[-1].start + latest[-1].size <= position:
                yield position, data
            position += len(data)


def _listings(source: Source) -> Iterator[bytes]:
    """The payloads of the first frame's listings. Damaged ones will fail their own checks."""
    for find in _finds(source):
        if isinstance(find.marker, End):
            return
        if isinstance(find.marker, BlockHeader) and find.marker.is_listing:
            yield find.payload


def _finds(source: Source) -> Iterator[Find]:
    unwrapper, scanner, sieve = Unwrapper(), Scanner(), Sieve()

    def believed() -> Iterator[Find]:
        while find := scanner.next_find():
            is_listing = isinstance(find.marker, BlockHeader) and find.marker.is_listing
            yield from sieve.add(find if is_listing else find._replace(payload=b""))

    for chunk in source.chunks():
        scanner.feed(b"".join(unwrapper.feed(chunk)))
        yield from believed()
    scanner.feed(b"".join(unwrapper.feed(b"", ended=True)))
    scanner.finish()
    yield from believed()
    yield from sieve.finish()
