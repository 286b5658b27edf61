"""What the transforms that give one stream of unchanged length have in common."""

from tdagzip.errors import CorruptError
from tdagzip.transforms import Head


def check(head: Head, sizes: list[int], size: int) -> None:
    if sizes != [size]:
        raise CorruptError("a transform's stream has the wrong length")


def memory(head: Head, sizes: list[int], size: int) -> int:
    return 0
