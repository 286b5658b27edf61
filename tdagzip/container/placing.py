"""Works out the offsets of linked blocks in a damaged stream.

Links give offsets forwards from a frame's first block, and backwards from its end mark's total.
So whatever follows a gap must wait for the end of the stream, and waits in a temporary file.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import IO

from tdagzip.container.markers import BlockHeader
from tdagzip.container.scanner import End, Find, Start

_MOST_IN_MEMORY = 32 << 20


@dataclass
class _Chain:
    """Markers that follow one another with no gap, each with the link that the one before gives."""

    link: int | None  # That of its first marker.
    offset: int | None  # Likewise, if it is known.
    size: int = 0
    next_link: int | None = None
    held: list[tuple[Find, int]] = field(default_factory=list)  # Each with its payload's length.
    is_adrift: bool = False  # Its offset is a guess.

    @property
    def end(self) -> int:
        """The offset that comes next. After an end mark, that is the next frame's first."""
        return 0 if self.next_link is None or self.offset is None else self.offset + self.size


class Placer:
    """Gives each linked block its offset, and passes other finds as they are, all in order."""

    def __init__(self) -> None:
        self._chains = [_Chain(None, 0)]  # Only the latest, until one has to wait.
        self._end = 0
        self._payloads: IO[bytes] | None = None  # Set once one has.

    def add(self, find: Find) -> Iterator[Find]:
        """Take the next find, and yield it unless it has to wait."""
        marker, chain = find.marker, self._chains[-1]
        link = None if isinstance(marker, Start) else marker.link
        if link is None or link != chain.next_link or find.start != self._end:
            chain = _Chain(link, _stated_offset(marker))
            if chain.offset is None and not self._payloads:
                from tempfile import SpooledTemporaryFile  # Few streams need it.

                self._payloads = SpooledTemporaryFile(_MOST_IN_MEMORY)  # noqa: SIM115
            if not self._payloads:
                self._chains.clear()
            self._chains.append(chain)
        self._end = find.end
        if isinstance(marker, End) and chain.offset is None and marker.total > chain.size:
            chain.offset = marker.total - chain.size
        if self._payloads:
            chain.held.append((find._replace(payload=b""), self._payloads.write(find.payload)))
        else:
            yield _placed(find, (chain.offset or 0) + chain.size)
        chain.size += marker.size if isinstance(marker, BlockHeader) else 0
        chain.next_link = marker.next_link if isinstance(marker, BlockHeader) else None

    def finish(self) -> Iterator[Find]:
        """Yield those that have waited, but for blocks that their frame has no room for."""
        if not self._payloads:
            return
        _join(self._chains)
        _guess(self._chains)
        with self._payloads as payloads:
            payloads.seek(0)
            for chain in self._chains:
                offset = chain.offset or 0
                for find, length in chain.held:
                    whole = find._replace(payload=payloads.read(length), is_adrift=chain.is_adrift)
                    if chain.offset is not None:
                        yield _placed(whole, offset)
                    offset += find.marker.size if isinstance(find.marker, BlockHeader) else 0


def _stated_offset(marker: Start | BlockHeader | End) -> int | None:
    if isinstance(marker, BlockHeader):
        return marker.offset if marker.link is None else None
    return marker.total if isinstance(marker, End) else 0


def _placed(find: Find, offset: int) -> Find:
    if isinstance(find.marker, BlockHeader):
        return find._replace(marker=find.marker._replace(offset=offset))
    return find._replace(is_adrift=isinstance(find.marker, End) and find.marker.total != offset)


def _join(chains: list[_Chain]) -> None:
    """Place chains that were moved or parted, if by their links they just fill a gap.

    A link alone is no proof, since a lost block may have been the same as one that is there.
    """
    placed = [chain for chain in chains if chain.offset is not None]
    far_sides = {(chain.link, chain.offset) for chain in placed if chain.link is not None}
    loose = {chain.link: chain for chain in reversed(chains) if chain.offset is None}
    for chain in placed:
        path, link, offset = [], chain.next_link, chain.end
        while (link, offset) not in far_sides and (following := loose.pop(link, None)):
            path.append((following, offset))
            link, offset = following.next_link, offset + following.size
        if (link, offset) in far_sides:
            for following, start in path:
                following.offset = start


def _guess(chains: list[_Chain]) -> None:
    """Put each chain between two gaps straight after the one before, if it can be the frame's.

    Otherwise it is a second copy, or part of a .tdz file that lay in a payload.
    """
    groups = [list(group) for _, group in groupby(chains, lambda chain: chain.offset is None)]
    for number in range(1, len(groups), 2):  # The first chain has an offset.
        loose, offset = groups[number], groups[number - 1][-1].end
        if number + 1 < len(groups):
            after = groups[number + 1][0]
            room = (after.offset or 0) - offset
            if after.offset and (after.link is None or 0 <= room < sum(c.size for c in loose)):
                continue
        for chain in loose:
            chain.offset, chain.is_adrift = offset, True
            offset = chain.end
