"""What the command line asks for, and the files that it applies to."""

import os
import stat
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from tdagzip._disk import is_link
from tdagzip.cli.files.handles import STANDARD_STREAM, FileError, OpenFile, Place, is_terminal
from tdagzip.cli.files.opening import open_source
from tdagzip.cli.messages import VERBOSE, report, warn
from tdagzip.cli.signals import stop_for_closed_pipe
from tdagzip.container import foreign
from tdagzip.errors import LimitError, PatchError, PriorError, TdagzipError

if TYPE_CHECKING:
    from tdagzip.cli.ahead import Ahead

SUFFIX = ".tdz"
COMPRESS, DECOMPRESS, TEST, LIST = "compress", "decompress", "test", "list"
ARCHIVE, EXTRACT, CONVERT, REPAIR = "archive", "extract", "convert", "repair"
ENCODING = (COMPRESS, ARCHIVE, CONVERT)  # The actions that compress.


class Request(NamedTuple):
    """What is to be done with each file."""

    action: str
    stdout: bool = False
    output: str | None = None
    force: bool = False
    remove: bool = False
    recursive: bool = False
    suffix: str = SUFFIX
    recover: bool = False
    fill: bool = False
    verify: bool = False
    json: bool = False
    members: bool = False
    directory: str | None = None
    exclude: tuple[str, ...] = ()
    sparse: bool = True
    synchronous: bool = False
    progress: bool = True
    flush_timeout: int = 0  # In milliseconds. 0 is none.
    companions: tuple[tuple[str, str], ...] = ()  # What each is, such as "the prior", and its path.

    @property
    def derives_names(self) -> bool:
        """Whether each named input gets an output that is named after it."""
        converts = self.action in (COMPRESS, DECOMPRESS, CONVERT)
        return converts and not self.stdout and self.output is None

    def passes_through(self, place: Place) -> bool:
        """Whether input that is not ours is to be copied, as by `zcat -f`."""
        forced = self.action == DECOMPRESS and self.force and not self.recover
        return forced and self._is_piped(place)

    def target(self, place: Place) -> Place | None:
        """Where the output for the input at `place` goes, unless no name can be derived."""
        if self._is_piped(place):
            return Place(STANDARD_STREAM)
        if self.output is not None:
            return Place(self.output)
        if self.action == COMPRESS:
            return place.renamed(place.path + self.suffix)
        if self.action == CONVERT:
            return place.renamed(foreign.name_of_contents(place.path) + self.suffix)
        suffix = self.suffix_of(place)
        return place.renamed(place.path.removesuffix(suffix)) if suffix else None

    def companion(self, status: os.stat_result) -> str | None:
        """What this file is, if the output could not be decoded without it."""
        for role, path in self.companions:
            if (own := Place(path).status(follow=True)) and os.path.samestat(own, status):
                return role
        return None

    def protect_companions(self, target: Place) -> None:
        """Refuse an output that would replace one, or be appended to one."""
        if not self.companions:
            return
        if target.is_standard:
            name, status = "stdout", OpenFile(1, "stdout").status
            role = self.companion(status) if stat.S_ISREG(status.st_mode) else None
        else:
            name, existing = target.name, target.status(follow=self.output is not None)
            role = self.companion(existing) if existing else None
        if role:
            raise FileError(name, f"is both {role} and the output")

    def suffix_of(self, place: Place) -> str | None:
        """The end of the name that marks a compressed file, as it is spelled there."""
        base = os.path.basename(place.path)
        for suffix in foreign.SUFFIXES if self.action == CONVERT else (self.suffix, SUFFIX):
            if len(base) > len(suffix) and base[-len(suffix) :].lower() == suffix.lower():
                return base[-len(suffix) :]
        return None

    def _is_piped(self, place: Place) -> bool:
        if self.output is not None:
            return self.output == STANDARD_STREAM
        return self.stdout or place.is_standard


def for_each_input(
    paths: Iterable[str],
    request: Request,
    work: Callable[[Place, OpenFile], None],
    ahead: "Ahead | None" = None,
) -> bool:
    """Open each input for `work`, report those that fail, and return whether none did."""
    succeeded = True
    places = _places(paths, request)
    for place in ahead.places(places) if ahead else places:
        succeeded &= attempt(partial(_work_on, place, request, work))
    return succeeded


def attempt(work: Callable[[], object]) -> bool:
    """Report a file that fails, and return whether none did."""
    try:
        work()
    except FileError as error:
        report(str(error))
        return False
    except BrokenPipeError:
        stop_for_closed_pipe()
    return True


def explained(error: TdagzipError) -> str:
    """The error, and the flag that bears on it."""
    if isinstance(error, LimitError):
        return f"{error}; --{error.limit.replace('_', '-')} sets the limit"
    if isinstance(error, PriorError):
        return f"{error}; --prior names the file"
    if isinstance(error, PatchError):
        return f"{error}; --patch-from names the old file"
    return str(error)


def refuse_terminal(compressed: OpenFile, request: Request) -> None:
    """Compressed data cannot be typed, and would garble a screen."""
    if is_terminal(compressed.fd) and not request.force:
        cause = "is a terminal; use -f to pass compressed data through it, or -h for help"
        raise FileError(compressed.name, cause)


def _places(paths: Iterable[str], request: Request) -> Iterator[Place | FileError]:
    for place in map(Place, paths):
        try:
            status = place.status(follow=False) if request.recursive else None
        except FileError as error:
            yield error
            continue
        if place.is_standard or status is None:
            yield place
        elif is_link(status):
            yield FileError(place.name, "is a symbolic link, and -r follows none")
        elif stat.S_ISDIR(status.st_mode):
            from tdagzip.cli.files.walk import walk

            yield from walk(place)
        else:
            yield place


def _work_on(
    place: Place | FileError, request: Request, work: Callable[[Place, OpenFile], None]
) -> None:
    if isinstance(place, FileError):
        raise place
    found = bool(place.above)  # By -r, and not named by the user.
    suffix = request.suffix_of(place)
    if found and not suffix and request.action != COMPRESS and not request.passes_through(place):
        wanted = ", ".join(foreign.SUFFIXES) if request.action == CONVERT else request.suffix
        report(f"{place.name}: skipped, because it does not end in {wanted}", VERBOSE)
        return
    regular = found or request.derives_names
    with open_source(place, regular=regular, follow=not request.recursive) as source:
        if suffix and request.action == COMPRESS and request.derives_names:
            warn(f"{place.name}: skipped, because it already ends in {suffix}")
            return
        if request.action != COMPRESS:
            refuse_terminal(source, request)
        try:
            work(place, source)
        except TdagzipError as error:
            raise FileError(source.name, explained(error)) from error
        except MemoryError as error:
            raise FileError(source.name, "out of memory") from error
