# Every function releases the GIL while it works. An encoder returns None if its output needs more
# than `room` bytes. A decoder raises CorruptError.

def kernels() -> list[str]: ...  # Those that can run here, fastest first.
def mix_encode(
    kernel: str, recipe: list[int], successors: bytes | None, text: bytes, room: int, /
) -> bytes | None: ...
def mix_decode(
    kernel: str, recipe: list[int], successors: bytes | None, code: bytes, size: int, /
) -> bytes: ...
def x86(text: bytes, undoing: bool, /) -> bytes: ...
def count_pairs(text: bytes, /) -> bytes: ...  # 65,536 unsigned ints.
