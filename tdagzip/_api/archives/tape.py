"""Reads a tar from decoded pieces that come in order, and may have gaps between them."""

from collections.abc import Generator, Iterator

from tdagzip.errors import CorruptError, ForeignError, TruncatedError
from tdagzip.formats.tar.contents import Read
from tdagzip.formats.tar.headers import Member, Walker

Pieces = Generator[tuple[int, bytes], None, None]  # Each after the position of its first byte.


class GapError(CorruptError):
    """The bytes that were asked for are in no piece."""


class Tape:
    """Holds one piece, so it can only go forward."""

    def __init__(self, pieces: Pieces) -> None:
        self._pieces = pieces
        self._start, self._piece = 0, b""

    def read(self, position: int, count: int) -> bytes:
        """Up to `count` bytes. They are none only at the end."""
        if (found := self.first_from(position)) is None:
            return b""
        if found > position:
            raise GapError(f"the tar's bytes from {position} on are missing")
        return self._piece[position - self._start : position - self._start + count]

    def read_known(self, position: int, count: int) -> bytes:
        """The same for a damaged tar, whose end is only one more gap."""
        if data := self.read(position, count):
            return data
        raise GapError(f"the tar's bytes from {position} on are missing")

    def first_from(self, position: int) -> int | None:
        """The first position, from this one on, that is not in a gap or past the end."""
        while position >= self.reached:
            if (placed := next(self._pieces, None)) is None:
                return None
            self._start, self._piece = placed
        return max(position, self._start)

    @property
    def reached(self) -> int:
        """Where the latest piece ends."""
        return self._start + len(self._piece)

    def close(self) -> None:
        self._pieces.close()


def walk(walker: Walker, read: Read, until: int | None = None) -> Iterator[Member]:
    """The members that start before `until`. Raises if the tar is cut short or is no tar."""
    while until is None or walker.next_start < until:
        if (member := walker.pull(read)) is None:
            if not walker.ended:
                require_clean_end(walker)
            return
        yield member
        # Else a tar that stops inside a member would look like one that only lacks its end mark.
        if member.end > member.data_start and not read(member.end - 1, 1):
            raise cut_short()


def cut_short() -> TruncatedError:
    return TruncatedError("truncated: the tar stops inside a member")


def require_clean_end(walker: Walker) -> None:
    if not walker.next_start:
        raise ForeignError("what it holds is not a tar; decompress it instead")
    if walker.stopped:
        raise CorruptError(f"the tar in it has no valid header at its byte {walker.next_start}")
    if not walker.is_between_members:
        raise cut_short()
