"""Finds the files that `tdagzip bench` was given, and measures them one by one."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from tdagzip.bench.contenders import Contender
from tdagzip.bench.measure import ContenderError, Entry, measure
from tdagzip.cli.files.handles import is_terminal
from tdagzip.cli.files.opening import STANDARD_STREAM, FileError, open_source
from tdagzip.cli.messages import printable, report
from tdagzip.cli.progress import progress_bar


class Survey:
    """A run over some files. One that fails is left out for every method, so totals compare."""

    def __init__(self, contenders: Sequence[Contender], repeat: int) -> None:
        self.contenders = contenders
        self.repeat = repeat
        self.entries: list[Entry] = []
        self.left_out: list[str] = []
        self.failed = False
        self._done = 0.0

    def find(self, paths: Iterable[str]) -> list[str]:
        """Replace each folder by the regular files under it. Links inside it are not followed."""
        found: list[str] = []
        for path in paths:
            is_folder = path != STANDARD_STREAM and os.path.isdir(path)
            found += sorted(self._walk(path)) if is_folder else [path]
        return list(dict.fromkeys(found))

    def _walk(self, top: str) -> Iterator[str]:
        folders = [top]
        while folders:
            folder = folders.pop()
            try:
                with os.scandir(folder) as children:
                    for child in children:
                        if child.is_dir(follow_symlinks=False):
                            folders.append(child.path)
                        elif child.is_file(follow_symlinks=False):
                            yield child.path
            except OSError as error:
                self._leave_out(folder, f"{folder}: {error.strerror}")

    def measure(self, paths: Sequence[str]) -> None:
        """Add an entry for each file that can be read, and that every method restores."""
        with progress_bar("bench", sum(map(_size, paths)) or None, lambda: int(self._done)):
            for path in paths:
                before = self._done
                try:
                    self._measure_file(path)
                except FileError as error:
                    self._leave_out(path, str(error))
                except ContenderError as error:
                    self._leave_out(path, f"{path}: {error}")
                except MemoryError:
                    self._leave_out(path, f"{path}: too large to hold in memory")
                self._done = before + _size(path)

    def _measure_file(self, path: str) -> None:
        with open_source(path) as source:
            text = b"".join(iter(source.read, b""))
        if not text:
            self._leave_out(path, f"{source.name}: empty, so left out", failed=False)
            return
        results = []
        for contender in self.contenders:
            results.append(measure(contender, text, self.repeat))
            self._done += len(text) / len(self.contenders)
        self.entries.append(Entry(path, printable(source.name), results))

    def _leave_out(self, path: str, message: str, *, failed: bool = True) -> None:
        self.left_out.append(path)
        self.failed |= failed
        if is_terminal(2):  # Wipe the line, which the progress bar may be on.
            with suppress(OSError):
                os.write(2, b"\r\x1b[K")
        report(message)


def _size(path: str) -> int:
    try:
        return os.path.getsize(path)
    except OSError:  # Reading the file will report this.
        return 0
