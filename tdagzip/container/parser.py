"""Finds the blocks in a stream of frames. It does no I/O and decodes no payload."""

from __future__ import annotations

import io
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from tdagzip.container import foreign, markers
from tdagzip.container.blocks import Block
from tdagzip.container.fields import IncompleteError
from tdagzip.errors import CorruptError, TdagzipError, TruncatedError

if TYPE_CHECKING:
    from tdagzip.container.parity.reading import Arrivals, Reading

_SECTOR = 512  # A foreign start that is shorter than this is not taken for a lost sector.


class Parser:
    """Takes input in parts of any size, in time linear in their total.

    Memory grows with the bytes that really arrive, never with a size that a header claims.
    It stops after one frame, unless `concatenated` is set. `admit` sees each block's header before
    its payload is gathered, and may refuse it by raising. If it `allows_padding`, it passes
    over zeros that run from the end of a frame to the end of the input.

    If it `unwraps`, `next_block` also reads frames out of stripes with parity, and repairs them.
    A damaged stripe may have to wait for `close` or a pause.
    """

    def __init__(
        self,
        *,
        concatenated: bool,
        admit: Callable[[markers.BlockHeader], None] | None = None,
        unwraps: bool = True,
    ) -> None:
        self._admit = admit
        self._concatenated = concatenated
        self._input = bytearray()  # Deleting from the front of a bytearray moves no bytes.
        self.frames = 0
        self.frame = markers.PLAIN  # The latest.
        self._tally: markers.Tally | None = None  # None between frames.
        self._header: markers.BlockHeader | None = None  # Set while its payload arrives.
        self._link: int | None = None  # That which the next marker must have.
        self._payload = io.BytesIO()
        self.position = 0  # Bytes of input parsed.
        self.allows_padding = False
        self.padding = 0
        self.on_listing: Callable[[Block], None] | None = None  # Shown each block of an index.
        # Shown each stripe that is whole or repaired, with its position.
        self.on_stripe: Callable[[Reading, int], None] = lambda reading, at: reading.warn(at)
        self.is_paused = False  # Set to say that more input may be long in coming.
        self._is_closed = False
        self._unwraps = unwraps
        self._arrivals: Arrivals | None = None  # Set while input goes there, and not to `_input`.
        self._share = 0  # That of the stripe from which `_input` came.
        self._plain_at = -1  # The position at which no stripe was found.
        self._beyond_repair: CorruptError | None = None  # To raise once `_input` is used up.

    @property
    def ended(self) -> bool:
        """Whether the one frame that was wanted is complete."""
        return self.frames > 0 and not self._concatenated

    @property
    def unparsed(self) -> bytes:
        """The input past `position`."""
        if self._arrivals is None:
            return bytes(self._input)
        from tdagzip.container.parity.stripes import seal

        # The next frame may start in this stripe and end in another.
        rest = seal([bytes(self._input)], self._share) if self._input else ()
        return b"".join([*rest, self._arrivals.held])

    @property
    def is_between_frames(self) -> bool:
        return self._tally is None

    @property
    def is_at_end_mark(self) -> bool:
        """Whether the next marker is an intact end mark that links to the latest block."""
        data = bytes(self._input[: markers.MAX_MARKER_LENGTH])
        try:
            markers.read_end_mark(data, 0)
        except (CorruptError, IncompleteError):
            return False
        return self._link is not None and markers.link_of_end_mark(data) == self._link

    def feed(self, data: bytes | memoryview) -> None:
        """Add input."""
        (self._arrivals.held if self._arrivals else self._input).extend(data)

    def close(self) -> None:
        """Say that the input has ended. `next_block` may then have more."""
        self._is_closed = True

    def blocks(self, chunks: Iterable[bytes]) -> Iterator[Block]:
        """Each block of a whole input."""
        for chunk in chunks:
            self.feed(chunk)
            yield from iter(self.next_block, None)
        self.close()
        yield from iter(self.next_block, None)
        self.finish()

    def drop_unparsed(self) -> None:
        """Forget the input past `position`."""
        self._input.clear()

    def next_block(self) -> Block | None:
        """Return the next block, or None if the input so far holds no more."""
        while (block := self._next_block()) is None and self._unwrap():
            pass
        return block

    def _unwrap(self) -> bool:
        """Take in the next stripe, or go back to plain input. Returns whether it could."""
        if self._arrivals is None or self.ended:
            return False
        if self._beyond_repair:
            raise self._beyond_repair
        held, ended = self._arrivals.held, self._is_closed
        inside = self._tally is not None or bool(self._input)
        if self._share and not inside:
            self._input, self._arrivals, self._share = held, None, 0
            return True
        expected = inside or held.startswith(markers.STRIPE_SIGNATURE)
        try:
            reading = self._arrivals.peek(ended=ended, paused=self.is_paused, expected=expected)
        except IncompleteError:
            return False
        position = self.position + len(self._input)
        if reading and (inside or not (reading.damaged and is_plain(held, ended=ended))):
            self._arrivals.drop(len(reading.raw))
            self._take_stripe(reading, position)
        elif ended and expected and len(held) < markers.SLICE:
            raise TruncatedError(f"truncated: the data stops at byte {position + len(held)}")
        elif inside:
            raise CorruptError(f"damaged beyond repair: the stripe at byte {position} is lost")
        else:
            self._input, self._arrivals, self._plain_at = held, None, position
        return True

    def _take_stripe(self, reading: Reading, position: int) -> None:
        if (data := reading.data) is None:
            data, self._beyond_repair = reading.before_damage(), reading.error(position)
        else:
            self.on_stripe(reading, position)
        self._input += data
        self.position += reading.stripe.size - reading.stripe.length
        self._share = reading.stripe.share

    def _may_be_stripe(self) -> bool:
        if not self._unwraps or self._arrivals or self.padding or self.position == self._plain_at:
            return False
        if not self.position and len(self._input) < _SECTOR:
            return self._input.startswith(markers.STRIPE_SIGNATURE)
        return not markers.is_plain_start(self._input, thorough=not self.position)

    def _next_block(self) -> Block | None:
        while (block := self.next_header()) and (block := self._read_payload(block)):
            if not block.header.is_listing:
                return block
            if zlib.crc32(block.payload) != block.header.checksum:
                raise CorruptError(
                    f"damaged index: checksum mismatch (before byte {self.position})"
                )
            if self.on_listing:
                self.on_listing(block)
        return None

    def next_header(self) -> Block | None:
        """The same, listings too, with no payload. Then call `next_block` or `skip_payload`."""
        try:
            while self._header is None:
                if self.ended:
                    return None
                self._advance(self._read_marker())
        except IncompleteError:
            return None
        except CorruptError as error:
            raise CorruptError(f"{error} (at byte {self.position})") from None
        return Block(self._header, b"", self.frame)

    def skip_payload(self) -> int:
        """Pass the payload. Returns how many of its bytes the caller must pass without feeding."""
        assert self._header is not None
        beyond = max(self._header.payload_size - len(self._input), 0)
        self._advance(self._header.payload_size)
        self._end_block(self._header)
        return beyond

    def finish(self) -> None:
        """Check that the input, all of it now parsed, stopped at the end of a frame."""
        if self._beyond_repair:
            raise self._beyond_repair
        if self._arrivals and not self.ended:
            raise TruncatedError("truncated: the data stops inside a stripe")
        if self._tally is None and not self.ended and foreign.is_foreign(self.unparsed):
            raise self._not_a_frame(self.unparsed)
        if self._tally is not None or (self._input and not self.ended):
            length = self.position + len(self._input)
            raise TruncatedError(f"truncated: the data stops inside a frame (at byte {length})")
        if not self.frames:
            raise TruncatedError("truncated: the input is empty")

    def _read_marker(self) -> int:
        if self._tally is None and self._may_be_stripe():
            from tdagzip.container.parity.reading import Arrivals

            self._arrivals, self._input = Arrivals(self._input), bytearray()
        data = bytes(self._input[: markers.MAX_MARKER_LENGTH])
        if self._tally is None and self.allows_padding and self.frames and not self._arrivals:
            if data.startswith(b"\0"):
                zeros = len(self._input) - len(self._input.lstrip(b"\0"))
                self.padding += zeros
                return zeros
            if self.padding and data:  # The zeros may have wiped out a frame.
                raise self._not_a_frame(data)
        if self._tally is None:
            return self._start_frame(data)
        if markers.is_end_mark(data):
            return self._end_frame(data, self._tally)
        return self._start_block(data, self._tally)

    def _start_frame(self, data: bytes) -> int:
        if foreign.is_foreign(data):
            raise IncompleteError if foreign.may_be_named(data) else self._not_a_frame(data)
        length, self.frame = markers.read_frame_header(data)
        self._tally, self._link = markers.Tally(), None
        return length

    def _not_a_frame(self, data: bytes) -> TdagzipError:
        if self.frames:
            return CorruptError("trailing garbage after the last frame")
        return foreign.error_for(data)

    def _start_block(self, data: bytes, tally: markers.Tally) -> int:
        length, header = markers.read_block_header(data)
        self._check_link(header.link, tally)
        if header.link is not None:
            header = header._replace(offset=tally.total)
        if header.offset != tally.total:
            raise CorruptError(
                "a block is missing, repeated or out of order: "
                f"expected offset {tally.total}, found {header.offset}"
            )
        if header.is_listing and not self.frame.indexed:
            raise CorruptError("damaged block header: impossible size")
        if self._admit:
            self._admit(header)
        self._header, self._tally = header, tally.add(header)
        self._link = header.next_link if self.frame.linked else None
        return length

    def _check_link(self, link: int | None, tally: markers.Tally) -> None:
        if link != self._link:
            raise CorruptError(
                f"a block is missing, repeated or out of order: wrong link at offset {tally.total}"
            )

    def _end_frame(self, data: bytes, tally: markers.Tally) -> int:
        length, stated = markers.read_end_mark(data, tally.digest)
        if stated.total != tally.total:
            raise CorruptError(
                f"wrong length: the frame should hold {stated.total} bytes, but has {tally.total}"
            )
        self._check_link(markers.link_of_end_mark(data), tally)
        if stated.digest != tally.digest:
            moved = " or is out of order" if self.frame.linked else ""
            raise CorruptError(f"a block belongs to another frame{moved}")
        self._tally = None
        self.frames += 1
        return length

    def _read_payload(self, block: Block) -> Block | None:
        missing = block.header.payload_size - self._payload.tell()
        with memoryview(self._input) as view:
            taken = self._payload.write(view[:missing])
        self._advance(taken)
        if taken < missing:
            return None
        block = block._replace(payload=self._payload.getvalue())
        self._payload = io.BytesIO()
        self._end_block(block.header)
        return block

    def _end_block(self, header: markers.BlockHeader) -> None:
        self._header = None
        if header.sole:
            self._tally = None
            self.frames += 1

    def _advance(self, count: int) -> None:
        del self._input[:count]
        self.position += count


def is_plain(data: bytes | bytearray, *, ended: bool) -> bool:
    """Whether `data` starts with a frame whose markers are in order, and so with no stripe.

    A frame may store part of a stripe just where that stripe would have it.
    """
    parser = Parser(concatenated=False, unwraps=False)
    parser.feed(memoryview(data))
    try:
        while parser.next_header():
            if parser.skip_payload():
                return not ended
    except TdagzipError:
        return False
    return not foreign.is_foreign(parser.unparsed.lstrip(b"\0")) if parser.ended else not ended
