"""Converts small files on spare threads before their turns come, so that many use every core.

It is only a guess at work to come. Each file is still opened, read and written in its turn, by the
main thread, and a result is used only if it was made from the very bytes that were read then.
So messages, errors and the safety of files are those of doing one file at a time.
"""

import os
import stat
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from tdagzip._api.buffers import CHUNK_SIZE, Converter, convert
from tdagzip._api.options import Options
from tdagzip.cli import messages
from tdagzip.cli.files.handles import FileError, Place
from tdagzip.cli.files.opening import open_source
from tdagzip.errors import TdagzipError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

LARGEST = 1 << 20
_FILES_A_THREAD, _MOST_FILES = 8, 64  # Each may hold its folder open.


class Guess(NamedTuple):
    """A file's bytes, and what they become."""

    data: bytes
    output: "Future[bytes]"


class Turn(NamedTuple):
    """An input that has been found, and is still to be done."""

    said: list[str]  # What was to be reported on the way to it.
    place: Place | FileError | None
    guess: Guess | None
    folder: int | None  # To close afterwards.


class Ahead:
    """Goes through the inputs some way before the work on them."""

    def __init__(
        self, threads: int, wanted: Callable[[Place], bool], converter: Callable[[], Converter]
    ) -> None:
        self._wanted, self._converter = wanted, converter
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="tdagzip-ahead")
        self._lead = min(_FILES_A_THREAD * threads, _MOST_FILES)
        self._guess: Guess | None = None  # For the place that was last handed over.
        self._guessed: Guessed | None = None

    def places(self, places: Iterable[Place | FileError]) -> Iterator[Place | FileError]:
        """The same places. Each is good until the next is asked for."""
        waiting: deque[Turn] = deque()
        places = iter(places)
        try:
            while True:
                with messages.holding() as said:
                    place = next(places, None)
                own = _with_own_folder(place) if isinstance(place, Place) else None
                waiting.append(
                    Turn(
                        said,
                        own or place,
                        self._start(own) if own else None,
                        own.folder if own else None,
                    )
                )
                # At the end, or if this place cannot be kept for later, catch up.
                while len(waiting) > (self._lead if own else 0):
                    yield from self._take(waiting.popleft())
                if place is None:
                    return
        finally:
            self._pool.shutdown(wait=False, cancel_futures=True)

    def _take(self, turn: Turn) -> Iterator[Place | FileError]:
        for line in turn.said:
            messages.report(line)
        self._guess = turn.guess
        if turn.place:
            yield turn.place
        if turn.folder is not None:
            os.close(turn.folder)

    def converter(self, real: Callable[[], Converter]) -> Converter:
        """The converter for the place that was last handed over."""
        self._guessed = Guessed(self._guess, real) if self._guess else None
        return self._guessed or real()

    def used_output(self) -> bytes | None:
        """What that converter gave, if it was the guess."""
        return self._guessed.output if self._guessed else None

    def _start(self, place: Place) -> Guess | None:
        """Whatever is wrong with a file is left for its turn to report."""
        with suppress(FileError, RuntimeError):
            status = None if place.is_standard else place.status(follow=False)
            is_small = status and stat.S_ISREG(status.st_mode) and status.st_size <= LARGEST
            if is_small and self._wanted(place):
                with open_source(place, regular=True, follow=False) as source:
                    reads = (source.read() for _ in range(source.status.st_size // CHUNK_SIZE + 1))
                    data = b"".join(reads) if source.status.st_size <= LARGEST else b""
                return Guess(data, self._pool.submit(lambda: convert(self._converter(), data)))
        return None


def recompressor(options: Options) -> Converter:
    """Converts a file before its turn, but gives up on contents that are large or need a word."""
    from tdagzip._api.converting import Recompressor
    from tdagzip._api.unpacking import Unpacker

    room = LARGEST

    def count(piece: bytes) -> None:
        nonlocal room
        if (room := room - len(piece)) < 0:
            raise TdagzipError("too large to convert ahead")

    def on_padding(_: int) -> None:
        raise TdagzipError("padding is reported in the file's turn")

    return Recompressor(options, Unpacker(on_padding), count)


def _with_own_folder(place: Place) -> Place | None:
    """The place in a form that outlasts the walk's next step, unless descriptors have run out."""
    try:
        return (
            place if place.folder is None else Place(place.path, os.dup(place.folder), place.above)
        )
    except OSError:
        return None


class Guessed:
    """Gives a guess's output if the input is the guess's, and else does the work."""

    def __init__(self, guess: Guess, converter: Callable[[], Converter]) -> None:
        self._guess, self._converter = guess, converter
        self._agreed = 0
        self._real: Converter | None = None
        self.output: bytes | None = None  # Set if the guess was right.

    @property
    def progress(self) -> int:
        return self._real.progress if self._real else 0

    def feed(self, data: "ReadableBuffer") -> Iterator[bytes]:
        if not self._real and self._guess.data.startswith(part := bytes(data), self._agreed):
            self._agreed += len(part)
            return
        real = yield from self._fall_back()
        yield from real.feed(data)

    def finish(self) -> Iterator[bytes]:
        is_whole = not self._real and self._agreed == len(self._guess.data)
        if is_whole and self._guess.output.exception() is None:
            self.output = self._guess.output.result()
            yield self.output
        else:
            real = yield from self._fall_back()
            yield from real.finish()

    def _fall_back(self) -> Generator[bytes, None, Converter]:
        if not self._real:
            self._real = self._converter()
            yield from self._real.feed(self._guess.data[: self._agreed])
        return self._real
