"""The bits that each byte costs: the `mix` model, run against a meter in place of a coder.

The recipe, the start, the successors and the gate are those that compression would choose.
docs/guide/explain.md lists what differs.
"""

import math
from array import array
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from tdagzip import _native
from tdagzip.coders.arithmetic import RangeEncoder
from tdagzip.coders.varint import Reader
from tdagzip.encoder import recipes, segments
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.settings import Settings
from tdagzip.encoder.starting import Starter
from tdagzip.formats.streams import Kind, Stream, StreamType
from tdagzip.methods.choices import NUMBERS
from tdagzip.methods.mix.started import StartedModel
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.tree.payload import code_stream
from tdagzip.methods.tree.repeats import encode as repeats
from tdagzip.models.mix.integers import ONE

if TYPE_CHECKING:
    from tdagzip.models.mix.model import Mix

_GAP = 24  # RECORD_GAP in models/mix/mix.h: the zeros before each text.


def costs(text: bytes, *, level: int = 6, baseline: bytes = b"") -> Sequence[float]:
    """The bits for each byte of `text`, after learning `baseline`.

    As in compression, each block starts afresh, and a long repeat costs next to nothing: here 0.
    """
    if level not in NUMBERS:
        raise ValueError(f"level must be from 1 to {len(NUMBERS)}, not {level!r}")
    size, bits = LEVELS[level].block_size, array("f")
    for start in range(0, len(text), size):
        bits += block_costs(text[start : start + size], level, baseline)
    return bits


def block_costs(block: bytes, level: int, baseline: bytes) -> "array[float]":
    """The same for one block, whatever its size."""
    spans = new_spans(block, level)
    measured = measure(join(block, spans), level, baseline)
    bits = array("f", [0]) * len(block)
    for span in spans:
        memoryview(bits)[span.start : span.stop] = measured[: len(span)]
        measured = measured[len(span) :]
    return bits


def new_spans(block: bytes, level: int) -> list[range]:
    """The places that the model must walk through: all but the whole lines of long repeats."""
    copies = repeats.remove(block, LEVELS[level].shortest_repeat)[1]
    reader, spans, start, end = Reader(copies), [], 0, 0
    for _ in range(sum(byte < 0x80 for byte in copies) // 3):  # Such a byte ends a number.
        literals, length, _ = (reader.number("a copy", 0, len(block)) for _ in range(3))
        first, end = end + literals, end + literals + length
        after_first, after_last = (
            find(b"\n", first, end) + 1 for find in (block.find, block.rfind)
        )
        spans.append(range(start, after_first or first))
        start = after_last or end
    return [span for span in (*spans, range(start, len(block))) if span]


def join(block: bytes, spans: list[range]) -> bytes:
    """The bytes at `spans`."""
    return b"".join(block[span.start : span.stop] for span in spans)


def measure(text: bytes, level: int, baseline: bytes = b"") -> "memoryview[float]":
    """The cost of each byte of `text`, with no repeat left out."""
    meter = Meter(baseline + text, level)
    if baseline:
        meter.learn(baseline)
    return meter.learn(text)


class Meter:
    """A model chosen to suit `text`. It has room to learn that much, in one or two parts."""

    def __init__(self, text: bytes, level: int) -> None:
        sizes: Counter[StreamType] = Counter()
        for cut in segments.divide(text, Settings(level)):
            if cut.route.type.kind != Kind.NOISE:
                # Only `mix` gives a cost for each byte, and to it an array is a row of records.
                kind, stride, form, _ = cut.route.type
                sizes[StreamType(Kind.RECORDS if form else kind, stride)] += cut.end - cut.start
        kind, stride, *_ = max(sizes, key=sizes.__getitem__, default=StreamType(Kind.BINARY))
        recipe, table = recipes.recipe_and_table(text, kind, level, stride)
        # With one cursor the model reads in order, so a byte is explained by those before it.
        recipe = recipe._replace(cursors=1)
        if rival := Starter().at(level)(Stream(StreamType(kind), text)):
            best = code_stream(kind, MixModel.of(recipe, table), text, rival).model
            if isinstance(best, StartedModel):
                recipe, table = best.recipe, None
        recipe = recipe.fitted(len(text))

        self._mix: Mix | None = None
        if _native.in_use():
            room = len(text) + 3 * _GAP
            self._kept = _native.core.kept_new(recipe.numbers(), table, room, recipe.start)
        else:
            from tdagzip.models.mix import model

            self._mix = model.Mix(recipe, table)

    def learn(self, text: bytes) -> "memoryview[float]":
        """The cost of each byte of `text`, which the model learns as it goes."""
        if self._mix:
            return _run(self._mix, text)
        return memoryview(_native.core.kept_meter(_native.kernel(), self._kept, text)).cast("f")


class _Meter(RangeEncoder):
    """Charges each bit to the byte that is being coded. The twin of models/mix/meter.h."""

    def __init__(self, mix: "Mix", size: int) -> None:
        super().__init__()
        self.bits = array("f", [0]) * size
        self._mix, self._start = mix, len(mix.text)

    def code_bit(self, probability: int, bit: int) -> int:
        chance = probability if bit else ONE - probability
        self.bits[self._mix.position - self._start] -= math.log2(chance / ONE)
        return bit


def _run(mix: "Mix", text: bytes) -> "memoryview[float]":
    mix.text.grow(_GAP)
    meter = _Meter(mix, len(text))
    mix.code(meter, text)
    return memoryview(meter.bits.tobytes()).cast("f")
