"""What only Windows needs. It is imported nowhere else."""

import glob
import os
import sys
from concurrent.futures import Future, wait
from threading import Thread

assert sys.platform == "win32"

_ANSWER_SECONDS = 0.1  # A wait holds Ctrl-C back until it ends.


def expanded(args: list[str]) -> list[str]:
    """Windows leaves `*`, `?` and `~` to the program. Brackets are plain, as they are to cmd."""
    found: list[str] = []
    for arg in args:
        if not arg.startswith("-") and not os.path.lexists(arg):
            arg = os.path.expanduser(arg)
            pattern = arg.replace("[", "[[]")
            if matches := sorted(glob.glob(pattern, recursive=True)):
                found += (f".\\{name}" if name.startswith("-") else name for name in matches)
                continue
        found.append(arg)
    return found


def is_console(fd: int) -> bool:
    """`isatty` is true of every character device there, such as NUL."""
    import ctypes
    import msvcrt

    handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(fd)), ctypes.c_ulong()
    return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode)))


class PipeReader:
    """Reads in a thread, since `select` takes only sockets and Ctrl-C cannot end a read."""

    def __init__(self, fd: int, size: int) -> None:
        self._fd, self._size = fd, size
        self._next: Future[bytes] | None = None

    def is_quiet(self, seconds: float) -> bool:
        """Wait for input, and return whether none came in time."""
        if self._next is None:
            self._next = Future()
            Thread(target=self._read_into, args=[self._next], daemon=True).start()
        return not wait([self._next], seconds).done

    def read(self) -> bytes:
        while self.is_quiet(_ANSWER_SECONDS):
            pass
        ready, self._next = self._next, None
        assert ready
        return ready.result()

    def _read_into(self, result: "Future[bytes]") -> None:
        try:
            result.set_result(os.read(self._fd, self._size))
        except OSError as error:
            result.set_exception(error)
