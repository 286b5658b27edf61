"""The model's own copy of the text, which is all that a prediction may look at.

A byte is written here only once it has been coded. An encoder knows the rest too, but a decoder
does not, so for both of them every other place reads as zero: before the start, past the end, and
where no cursor has been yet.
"""


class Text:
    """Bytes that are filled in as they become known."""

    def __init__(self) -> None:
        self._bytes = bytearray()

    def __len__(self) -> int:
        return len(self._bytes)

    def __getitem__(self, position: int) -> int:
        return self._bytes[position] if 0 <= position < len(self._bytes) else 0

    def __setitem__(self, position: int, byte: int) -> None:
        self._bytes[position] = byte

    def grow(self, count: int) -> None:
        """Make room for `count` more bytes."""
        self._bytes += bytes(count)

    def read(self, start: int, end: int) -> bytes:
        return bytes(self[position] for position in range(start, end))

    def eight_before(self, position: int) -> int:
        """The eight bytes before `position` as one number, with the newest lowest."""
        return int.from_bytes(self.read(position - 8, position), "big")
