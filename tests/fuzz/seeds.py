"""Small inputs to start from, nearly all valid, which together reach all of each decoder."""

import math
import random
from itertools import accumulate, pairwise
from pathlib import Path
from unittest.mock import patch

from tdagzip.methods.mix.streams import pack_copies

from tdagzip import methods
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.methods import mix, papers
from tdagzip.methods.mix import filters, successor_tables
from tdagzip.models.mix.recipe import FACTS, Context, Recipe
from tdagzip.planning import recipes, segments
from tdagzip.planning.segments import Stretch, Treatment
from tdagzip.transforms import repeats
from tdagzip.transforms.samples import MAX_COLUMNS, Samples

_CORPORA = Path(__file__).resolve().parents[2] / "corpora"
_chance = random.Random(1)

PROSE, C, LISP = ((_CORPORA / f"sample.{end}").read_bytes()[:1500] for end in ("txt", "c", "lisp"))
NOISE = _chance.randbytes(1100)
CALLS = b"".join(
    b"\x55\x48\x8b\x05\x10\0\0\0\xe8" + (900 - 13 * i).to_bytes(4, "little", signed=True)
    for i in range(90)
)
TONE = b"".join(round(9000 * math.sin(i / 9)).to_bytes(2, signed=True) for i in range(600))
RAMP = bytes((i % 48 * 3 + i // 48) % 256 for i in range(20_000))
TEXTS = [b"a", bytes(300), b"abracadabra" * 20, PROSE[:200], C, LISP, CALLS, TONE, NOISE[:300] * 3]


def spelled_recipes():
    """One for each copy of the C loop, and some with every fact and several cursors."""
    last = Context(0xFFFF)
    yield Recipe((last,), short_order=0, long_order=0)
    yield Recipe((last,), gate=20_000)
    each_fact = tuple(Context(0xFF, fact, 2**64 - 1) for fact in FACTS)
    for count in 1, 2, 3, 4, len(FACTS):
        yield Recipe(each_fact[-count:], stride=3 * count, cursors=count % 4 + 1, chunk_bits=6)
    yield Recipe(each_fact, selector=last, stride=48, cursors=4, chunk_bits=4, table_bits=4)


def mix_payloads():
    """Pairs of a size and a payload."""
    found = [(len(text), mix.encode(text, level)) for text in TEXTS for level in (1, 5, 9)]
    prose, noise = Treatment(Kind.PROSE), Treatment(Kind.NOISE)
    code = Treatment(Kind.X86, filters.X86)
    found.append(_laid_out((C, prose), (NOISE, noise), (CALLS, code), (LISP, prose)))
    found.append(_laid_out((NOISE + bytes(2500), noise), (C + b" " * 2500 + LISP, prose)))
    found.append(_laid_out((b"".join(bytes([i]) * 200 for i in range(50)), prose), level=1))
    found.append(_laid_out((RAMP[:500], Treatment(Kind.RECORDS, stride=48))))
    for text, form in [
        (TONE, Samples(2, big_endian=1, signed=1, kept=2, shift=2)),
        (b"\0" + TONE[:60] * 15, Samples(3, offset=1, channels=2, groups=8)),
        (RAMP[:600], Samples(1, channels=3, columns=16, groups=8)),
        (RAMP[:48] * 9, Samples(1, channels=8, columns=MAX_COLUMNS, groups=8)),
        (RAMP, Samples(1, columns=48)),  # Long enough for the predictor's past to slide.
    ]:
        chosen = filters.Filter(2, form)
        treatment = Treatment(Kind.SAMPLES, chosen, chosen.stride)
        with patch.object(repeats, "remove", lambda text, *_: (text, b"")):
            found.append(_laid_out((text, treatment), level=1))
    # A copy that starts before the text, and one that ends after it.
    for copy in [1, 99, 2], [1, 100, 1]:
        found.append((100, b"\0" + pack_copies(99, pack_numbers(copy)) + b"\1\0a"))
    with patch.object(
        successor_tables, "choose", lambda text, *_: successors.list_successors(text)[0]
    ):
        found.append(_laid_out((PROSE + C, prose)))
    with patch.object(recipes, "recipe_for", return_value=recipes.TEXT[0]._replace(stride=9)):
        found.append(_laid_out((PROSE[:300], prose)))
    for recipe in spelled_recipes():
        with patch.object(recipes, "recipe_for", return_value=recipe):
            found.append(_laid_out((PROSE[:150] * 2 + C[:300] + PROSE[:150], prose)))
    found = [(size, payload) for size, payload in found if payload]
    _check_reach([mix._read(payload, size) for size, payload in found])
    return [*found, *_at_the_edges(found)]


def paper_settings(name):
    """Both coders with the defaults, and with each parameter at each end of its range."""
    (paper,) = (paper for paper in papers.PAPERS if paper.name == name)
    ends = [((one.name, end),) for one in paper.parameters for end in (one.least, one.greatest)]
    if name == "tdag":
        ends += [(("freeze_after", 90), ("recheck", 0)), (("theta", 0), ("max_height", 255))]
    return [methods.Settings(6, name, coder, one) for coder in papers.CODERS for one in [(), *ends]]


def paper_payloads(name):
    """Pairs of a size and a payload."""
    for settings in paper_settings(name):
        for text in b"abracadabra" * 20, C:
            method, payload = methods.encode(text, settings)
            if method != methods.STORED:
                yield len(text), payload


def _laid_out(*parts, level=6):
    """A payload with these texts and treatments, which the encoder keeps for far longer texts."""
    text = b"".join(text for text, _ in parts)
    bounds = pairwise([0, *accumulate(len(text) for text, _ in parts)])
    cuts = [Stretch(*span, treatment) for span, (_, treatment) in zip(bounds, parts, strict=True)]
    with (
        patch.object(segments, "divide", return_value=cuts),
        patch.object(mix, "_SHORTEST_LONG_REPEAT", len(text)),
    ):
        payload = mix.encode(text, level)
    assert mix.decode(payload, len(text)) == text
    return len(text), payload


def _at_the_edges(payloads):
    """For each kind of number in a head, a payload with its least value and one with its most.

    The ranges come from watching the decoder read, so a range that is too wide is tried in full.
    """
    read_number, variants = Reader.number, {}

    def watch(reader, name, least, most):
        start, number = reader._position, read_number(reader, name, least, most)
        if reader._payload is payload and name not in variants:
            before, after = payload[:start], payload[reader._position :]
            variants[name] = [(size, before + pack_numbers([n]) + after) for n in (least, most)]
        return number

    with patch.object(Reader, "number", watch):
        for size, payload in sorted(payloads):
            mix._read(payload, size)
    return [variant for pair in variants.values() for variant in pair]


def _check_reach(layouts):
    """Fail if a change to the encoder has left a part of the format without a seed."""
    streams = [stream for layout in layouts for stream in layout.streams]
    assert any(layout.copies.removed for layout in layouts)
    assert any(layout.stretch_count > len(layout.streams) for layout in layouts)
    assert any(stream.copies.side.coded for stream in streams)
    assert any(stream.filter == filters.X86 for stream in streams)
    assert any(stream.filter.form for stream in streams)
    assert any(stream.table for stream in streams)
    assert any(stream.common_table for stream in streams)
    assert {None, *spelled_recipes(), *recipes.TEXT} <= {stream.recipe for stream in streams}
