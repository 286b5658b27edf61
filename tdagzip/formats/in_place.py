"""What the transforms that give one stream of unchanged length have in common."""

from tdagzip.errors import CorruptError
from tdagzip.formats.transform import Head


def check(head: Head, sizes: list[int], size: int) -> None:
    if sizes != [size]:
        raise CorruptError("a transform's stream has the wrong length")


def check_noted(head: Head, sizes: list[int], size: int) -> None:
    """The same, after a stream of notes. Python reads those, so they are kept short."""
    if len(sizes) != 2 or sizes[0] > size // 8 or sizes[1] != size:
        raise CorruptError("a transform's streams have the wrong lengths")


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 0
