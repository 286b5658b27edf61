"""The targets below the frame, where there is no checksum to pass."""

import time
import zlib
from functools import partial

import sanitized
import seeds

from tdagzip import TdagzipError, _native, methods
from tdagzip.bench import fgk, lzw
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.format.markers import MAX_BLOCK_SIZE
from tdagzip.methods import papers
from tdagzip.methods.mix import engine, recipe_bytes, successor_tables

C_KERNELS = [name for name in _native.kernels() if name != "python"]
assert C_KERNELS

# A few valid bytes may stand for a whole block, so above these sizes only the heads are read.
LARGEST_MIX, LARGEST_PAPER = 1 << 16, 1 << 13
LARGEST_IN_PYTHON = 4000

# What a decoder may allocate: twice its estimate, as arrays grow by doubling, and its fixed tables.
GROWTH, FIXED_BYTES = 2, 6 << 20
# Its CPU time. This leaves room for the portable kernel with 23 contexts, under the sanitizers.
FIXED_SECONDS, SECONDS_A_BYTE = 1, 0.001


def outcome(path, function, *arguments):
    """The function's result, or None if it refuses. Any other exception is a finding."""
    with sanitized.kernel(path):
        try:
            return function(*arguments)
        except TdagzipError:
            return None


def paths_for(data, size, *, mix):
    """The fastest path, and the others for a sample of inputs that is thinner the slower they are.

    Only `mix` has more than one kernel in C.
    """
    lot = zlib.crc32(data)
    paths = C_KERNELS if mix and lot % (4 + size // 500) == 0 else C_KERNELS[:1]
    in_python = size <= LARGEST_IN_PYTHON and lot % (40 + size // 2) == 0
    return [*paths, "python"] if in_python else paths


def agreed(paths, function, *arguments):
    """The outcome, which must be the same on every path."""
    first, *others = (outcome(path, function, *arguments) for path in paths)
    assert all(other == first for other in others), f"these disagree: {paths}"
    return first


def decode(method, data):
    """The input is a block's size, less 1, in four bytes, and then its payload."""
    size, payload = int.from_bytes(data[:4], "little") % MAX_BLOCK_SIZE + 1, data[4:]
    estimate = outcome(C_KERNELS[0], methods.memory_to_decode, method, payload, size)
    if size > (LARGEST_MIX if method == methods.MIX else LARGEST_PAPER) and estimate is not None:
        return
    paths = paths_for(data, size, mix=method == methods.MIX)
    text = agreed(paths, _decode_within_bounds, method, payload, size, estimate or 0)
    assert text is None or (len(text) == size and estimate is not None)


def _decode_within_bounds(method, payload, size, estimate):
    start = time.thread_time()
    sanitized.reset_peak()
    try:
        return methods.decode(method, payload, size)
    finally:
        peak, seconds = sanitized.peak_bytes(), time.thread_time() - start
        if _native.in_use():
            assert peak <= GROWTH * estimate + FIXED_BYTES, f"took {peak} bytes, not {estimate}"
            assert seconds <= FIXED_SECONDS + SECONDS_A_BYTE * size, f"took {seconds} s"


def _with_sizes(make_payloads, *arguments):
    for size, payload in make_payloads(*arguments):
        yield (size - 1).to_bytes(4, "little") + payload


def baselines(data):
    """The input is both a code and a text, for LZW and for FGK."""
    paths = paths_for(data, len(data), mix=False)
    for codec in lzw, fgk:
        agreed(paths, codec.decode, data)
        assert agreed(paths, codec.decode, agreed(paths, codec.encode, data)) == data


def _baseline_seeds():
    yield from (codec.encode(text) for codec in (lzw, fgk) for text in seeds.TEXTS)
    yield b"\x1f\x9d\x8a" + lzw.encode(seeds.C + seeds.LISP)[3:]  # Fills a table of 10-bit codes.


SETTINGS = [methods.Settings(level) for level in range(1, 10)] * 8
SETTINGS += [one for paper in papers.PAPERS for one in seeds.paper_settings(paper.name)]


def round_trip(data):
    """The input is a byte that picks the settings, and then a text."""
    if len(data) < 2:
        return
    settings, text = SETTINGS[data[0] % len(SETTINGS)], data[1:]
    paths = paths_for(data, 2 * len(text), mix=settings.model == "mix")
    method, payload = agreed(paths, methods.encode, text, settings)
    assert agreed(paths, methods.decode, method, payload, len(text)) == text


def _round_trip_seeds():
    for number in range(0, len(SETTINGS), 4):
        yield bytes([number]) + seeds.TEXTS[number // 8 % len(seeds.TEXTS)][:600]
    yield from (b"\5" + text for text in (seeds.RAMP[:7000], seeds.TONE * 2 + seeds.TONE[::-1]))


def recipes(data):
    """The input is a choice of table, a recipe and a text, whose matches damaged code lacks."""
    reader = Reader(data)
    try:
        successors = successor_tables.COMMON if reader.number("the table", 0, 1) else None
        recipe, text = recipe_bytes.unpack(reader), reader.rest()
    except TdagzipError:
        return
    paths = paths_for(data, 2 * len(text), mix=True)
    # A byte takes at most a bet and three steps of four bits, and each of those at most 15 bits.
    code = agreed(paths, engine.encode, text, recipe, successors, 25 * len(text) + 8)
    assert agreed(paths, engine.decode, code, recipe, successors, len(text)) == text


def _recipe_seeds():
    for number, recipe in enumerate(seeds.spelled_recipes()):
        for text in bytes(200), seeds.C[:150] * 3:
            yield pack_numbers([number % 2]) + recipe_bytes.pack(recipe) + text


# Each target, and what makes its seeds.
TARGETS = {
    "mix": (partial(decode, methods.MIX), partial(_with_sizes, seeds.mix_payloads)),
    **{
        one.name: (
            partial(decode, one.method),
            partial(_with_sizes, seeds.paper_payloads, one.name),
        )
        for one in papers.PAPERS
    },
    "baselines": (baselines, _baseline_seeds),
    "round_trip": (round_trip, _round_trip_seeds),
    "recipes": (recipes, _recipe_seeds),
}
