"""Takes the frames' bytes out of any stripes for recovery: repaired, or else as they are."""

from collections.abc import Callable, Iterator

from tdagzip.container.fields import IncompleteError
from tdagzip.container.markers import SLICE, STRIPE_SIGNATURE, is_plain_start
from tdagzip.container.parity.reading import Arrivals, Reading, labels_in
from tdagzip.container.parity.slices import LABEL
from tdagzip.container.parity.stripes import Stripe
from tdagzip.container.parser import Parser, is_plain
from tdagzip.errors import TdagzipError


class Unwrapper:
    """Other input passes unchanged. Its frames are followed, to know where a stripe may start."""

    def __init__(self) -> None:
        self.on_stripe: Callable[[Reading, int], None] = Reading.warn  # As for a `Parser`.
        self._arrivals = Arrivals(bytearray())
        self._position = 0  # Of what is held.
        self._frame: Parser | None = None  # Set inside a frame that has no parity.
        self._skipped = 0  # How much of its latest payload is still to pass.
        self._is_adrift = False  # Whether damage has hidden where frames and stripes start.
        self._last: Stripe | None = None  # The stripe before, unless a frame has come since.

    def feed(self, data: bytes, *, ended: bool = False) -> Iterator[bytes]:
        """Take more input, and yield the bytes that are ready."""
        self._arrivals.held += data
        try:
            while self._arrivals.held:
                if self._is_adrift:
                    yield self._search(ended)
                else:
                    yield self._follow(self._frame) if self._frame else self._start(ended)
        except IncompleteError:
            return

    def _start(self, ended: bool) -> bytes:
        held = self._arrivals.held
        if len(held) < LABEL and not ended:
            raise IncompleteError
        is_suspect = self._last or not is_plain_start(held, thorough=not self._position)
        reading = self._arrivals.peek(ended=ended) if is_suspect else None
        if reading and not (reading.damaged and is_plain(held, ended=ended)):
            return self._unwrap(reading)
        if is_plain_start(held):
            self._frame, self._last = Parser(concatenated=False, unwraps=False), None
        else:
            self._is_adrift = True
        return b""

    def _unwrap(self, reading: Reading) -> bytes:
        self._last = reading.stripe
        self._take(len(reading.raw))
        if reading.data is None:
            return reading.as_found()
        self.on_stripe(reading, self._position - len(reading.raw))
        return reading.data

    def _follow(self, frame: Parser) -> bytes:
        held = self._arrivals.held
        if self._skipped:
            data = self._take(self._skipped)
            self._skipped -= len(data)
        else:
            count = min(len(held), SLICE)
            frame.feed(bytes(held[:count]))
            try:
                while not self._skipped and frame.next_header():
                    self._skipped = frame.skip_payload()
            except TdagzipError:
                self._frame, self._is_adrift = None, True
            data = self._take(count - len(frame.unparsed) if frame.ended else count)
        if frame.ended and not self._skipped:
            self._frame = None
        return data

    def _search(self, ended: bool) -> bytes:
        """Go on to the next stripe. One that is stored inside a frame is seldom on the grid."""
        held = self._arrivals.held
        for stripe, start in labels_in(held):
            position = self._position + start
            if stripe != self._last and position >= 0 and (self._last or not position % SLICE):
                data = self._take(max(start, 0))
                held[:0] = bytes(max(-start, 0))  # Its start has gone by, and counts as lost.
                self._position, self._is_adrift, self._last = position, False, stripe
                return data
        cut = held.rfind(STRIPE_SIGNATURE[:1], -LABEL + 1)  # A label may be arriving.
        if cut == 0 and not ended:
            raise IncompleteError
        return self._take(len(held) if ended or cut < 0 else cut)

    def _take(self, count: int) -> bytes:
        data = bytes(self._arrivals.held[:count])
        self._arrivals.drop(len(data))
        self._position += len(data)
        return data
