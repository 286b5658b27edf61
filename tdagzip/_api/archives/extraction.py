"""Takes the chosen members from a tar to a folder. The index only says where to find them."""

import errno
import tarfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from itertools import takewhile

from tdagzip._api.archives.destination import Destination, is_folder
from tdagzip._api.archives.names import RefusedError, as_text, plain, safe_path
from tdagzip._api.archives.source import Source
from tdagzip._api.archives.spool import NotKeptError
from tdagzip._api.archives.tape import GapError, Tape, cut_short, walk
from tdagzip._api.buffers import CHUNK_SIZE
from tdagzip.errors import TdagzipError
from tdagzip.formats.tar.contents import Read, SparseMapError, extents, mtime_ns
from tdagzip.formats.tar.headers import Details, Member, Walker

Chooser = Callable[[Member], bool]
Found = tuple[Member, Details, Read]  # A member as its real header has it, and how to read on.

_LABEL = b"V"  # GNU's name for a tape, which is no file.
_NOT_MADE = {
    tarfile.CHRTYPE: "it is a device",
    tarfile.BLKTYPE: "it is a device",
    b"M": "it is the rest of a file from another volume",
}
DISK_IS_FULL = errno.ENOSPC, errno.EDQUOT
LOST = "lost to damage"


class Extraction:
    """Tells `on_fault` the name of each member that is not extracted, and the cause."""

    def __init__(
        self,
        source: Source,
        destination: Destination,
        on_fault: Callable[[str, str], None],
        on_done: Callable[[str], None] = lambda name: None,
    ) -> None:
        self._source, self._destination = source, destination
        self.on_fault, self._on_done = on_fault, on_done
        self._current: set[str] = set()  # Files that hold the latest member of their name so far.
        self._orphans: dict[str, Member] = {}  # Hard links whose targets are not among those.

    def run(self, chosen: Chooser | None) -> None:
        """Extract the chosen members, or all."""
        with self.finishing():
            if chosen is None:
                self.take_all(self._walk_whole(), lambda member: True)
            else:
                self.take_all(self._find(chosen), chosen)
            self.adopt_orphans()

    @contextmanager
    def finishing(self) -> Iterator[None]:
        try:
            yield
        finally:
            self._destination.finish()

    def take_all(self, found: Iterator[Found | Member], chosen: Chooser) -> None:
        """A bare member is one that is known only from the index: lost, or else not chosen."""
        for one in found:
            member = one if isinstance(one, Member) else one[0]
            name = plain(as_text(member.name))
            # GNU tar stores a file that it is given twice as a link to itself.
            if member.type != tarfile.LNKTYPE or name != plain(as_text(member.link)):
                self._current.discard(name)
            if not chosen(member):
                continue
            if isinstance(one, Member):
                self.on_fault(as_text(member.name), LOST)
            elif member.type != _LABEL:
                self._orphans.pop(name, None)
                with self._reporting(member):
                    self._make(safe_path(member.name), *one)

    def adopt_orphans(self, find: Callable[[], Iterator[Found | Member]] | None = None) -> None:
        """Go back for the contents of the hard links whose targets were not extracted."""
        if not self._orphans:
            return
        cause = LOST if find else "it is a hard link to no earlier file in the archive"
        try:
            listed = (o if isinstance(o, Member) else o[0] for o in find()) if find else None
            links = self._links_by_target(listed or self._source.members())
            for one in find() if find else self._find(lambda member: member.start in links):
                if not isinstance(one, Member):
                    self._adopt(links.get(one[0].start, []), one)
        except NotKeptError as error:
            cause = f"it is a hard link to a file that was not extracted, and {error}"
        for link in self._orphans.values():
            self.on_fault(as_text(link.name), cause)

    def _links_by_target(self, members: Iterator[Member]) -> dict[int, list[str]]:
        """The orphans' names, by the start of the member that has their contents."""
        names = {link.start: name for name, link in self._orphans.items()}
        holders: dict[str, int | None] = {}
        links: dict[int, list[str]] = {}
        for member in members:
            holder = None if is_folder(member) else member.start
            if member.type == tarfile.LNKTYPE:
                holder = holders.get(plain(as_text(member.link)))
            holders[plain(as_text(member.name))] = holder
            if member.start in names and holder is not None:
                links.setdefault(holder, []).append(names[member.start])
        return links

    def _adopt(self, names: list[str], target: Found) -> None:
        first = None
        for name in names:
            link = self._orphans.pop(name)
            with self._reporting(link):
                if first is not None:
                    self._destination.add_hard_link(name, first)
                    self._on_done(name)
                elif target[0].type == tarfile.LNKTYPE:
                    raise RefusedError("the index is wrong about its target")
                else:
                    self._make(name, *target)
                    first = name

    def _make(self, name: str, member: Member, details: Details, read: Read) -> None:
        destination, time = self._destination, mtime_ns(member, details)
        if member.type in _NOT_MADE:
            raise RefusedError(_NOT_MADE[member.type])
        if is_folder(member):
            destination.add_folder(name, member.mode, time)
        elif member.type == tarfile.LNKTYPE:
            if (target := safe_path(member.link, "the name that it links to")) not in self._current:
                self._orphans[name] = member
                return
            destination.add_hard_link(name, target)
        elif member.type == tarfile.SYMTYPE:
            destination.add_symbolic_link(name, member, time)
        elif member.type == tarfile.FIFOTYPE:
            destination.add_fifo(name, member, time)
        else:
            destination.add_file(name, member, time, _pieces(member, details, read))
        if not is_folder(member):
            self._current.add(name)
        self._on_done(name)

    @contextmanager
    def _reporting(self, member: Member) -> Iterator[None]:
        """Go on after a fault that is this member's alone."""
        try:
            yield
        except (RefusedError, SparseMapError) as error:
            self.on_fault(as_text(member.name), f"skipped, because {error}")
        except GapError:
            self.on_fault(as_text(member.name), LOST)
        except (OSError, ValueError) as error:
            if isinstance(error, TdagzipError) or getattr(error, "errno", 0) in DISK_IS_FULL:
                raise
            self.on_fault(as_text(member.name), getattr(error, "strerror", None) or str(error))

    def _find(self, chosen: Chooser) -> Iterator[Found | Member]:
        """The members up to the last that is chosen, with the real headers of those that are."""
        position = 0
        if (ranges := self._ranges(chosen)) is not None:
            first, end = (ranges[0][0], ranges[-1][1]) if ranges else (0, 0)
            with closing(self._source.parts(ranges)) as tape:
                for listed in takewhile(lambda one: one.start < end, self._source.members()):
                    if listed.start < first or not chosen(listed):
                        yield listed
                    elif found := as_listed(listed, tape.read):
                        yield found
                    else:
                        self._source.warn("its index is wrong, so all of it is read")
                        break
                    position = listed.end
                else:
                    return
        yield from (one for one in self._walk_whole() if one[0].end > position)

    def _ranges(self, chosen: Chooser) -> list[tuple[int, int]] | None:
        """Where the chosen members lie, if a whole index can be read ahead."""
        ranges: list[tuple[int, int]] = []
        position = 0
        for listing in () if self._source.is_pipe else self._source.listings():
            if listing.start != position:
                break
            for member in filter(chosen, listing.members):
                start = (
                    ranges.pop()[0] if ranges and ranges[-1][1] == member.start else member.start
                )
                ranges.append((start, member.end))
            if listing.last:
                return ranges
            position = listing.end
        return None

    def _walk_whole(self) -> Iterator[Found]:
        walker = Walker()
        with closing(self._source.whole()) as tape:
            for member in walk(walker, tape.read):
                yield member, walker.details, tape.read
            if not _only_zeros(tape, walker.position):
                self._source.warn("what follows the tar's end mark is not extracted")


def as_listed(listed: Member, read: Read) -> Found | None:
    """The member whose header is where the index says, if it is the one that the index says."""
    walker = Walker(listed.start)
    try:
        real = walker.pull(read)
    except GapError:
        return None
    if real and (real.name, real.end) == (listed.name, listed.end):
        return real, walker.details, read
    return None


def _pieces(member: Member, details: Details, read: Read) -> Iterator[tuple[int, bytes]]:
    for offset, length, position in extents(member, details, read):
        done = 0
        while done < length:
            if not (data := read(position + done, min(length - done, CHUNK_SIZE))):
                raise cut_short()
            yield offset + done, data
            done += len(data)


def _only_zeros(tape: Tape, position: int) -> bool:
    """It reads to the end in any case, which checks the rest of the file."""
    found = True
    while data := tape.read(position, CHUNK_SIZE):
        found &= data.count(0) == len(data)
        position += len(data)
    return found
