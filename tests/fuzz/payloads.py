"""The targets below the frame, where there is no checksum to pass."""

from functools import partial

import seeds
import tree_seeds
from checks import C_KERNELS, agreed, outcome, paths_for, within_bounds

from tdagzip import TdagzipError, methods
from tdagzip.bench import fgk, lzw
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.container.markers import MAX_BLOCK_SIZE
from tdagzip.encoder import payloads
from tdagzip.encoder.settings import Settings
from tdagzip.methods import papers
from tdagzip.methods.mix import engine, recipe_bytes, successor_tables
from tdagzip.methods.tree import nodes
from tdagzip.methods.tree.payload import seal
from tdagzip.methods.tree.transforms import TRANSFORMS

# A few valid bytes may stand for a whole block, so above these sizes only the heads are read.
LARGEST_TREE, LARGEST_PAPER = 1 << 16, 1 << 13


def decode(number, data):
    """The input is a block's size, less 1, in four bytes, and then its payload."""
    size, payload = int.from_bytes(data[:4], "little") % MAX_BLOCK_SIZE + 1, data[4:]
    method, is_tree = methods.METHODS[number], number in (methods.FIRST_LAYOUT, methods.TREE)
    estimate = outcome(C_KERNELS[0], method.memory, payload, size)
    largest = work = size
    if is_tree and estimate is not None:
        sizes = [node.size for node in nodes.walk(method.read(payload, size).root)]
        largest, work = max(sizes), sum(sizes)
        shares = list(method.contents(payload, size))
        counted = sum(original for _, original, _ in shares)
        unpacks = {row.name for row in TRANSFORMS if row.unpacks}
        assert counted == size or (counted > size and unpacks & {share[0] for share in shares})
        assert sum(compressed for _, _, compressed in shares) <= len(payload)
    if largest > (LARGEST_TREE if is_tree else LARGEST_PAPER) and estimate is not None:
        return
    paths = paths_for(data, work, mix=is_tree)
    text = agreed(paths, within_bounds, estimate or 0, work, method.decode, payload, size, None)
    assert text is None or (len(text) == size and estimate is not None)


def tree(data):
    """The same, but what lies before a CUT is an outline, which gets its length and check here."""
    outline, cut, codes = data[4:].partition(seeds.CUT)
    decode(methods.TREE, data[:4] + seal(outline) + codes if cut else data)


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


SETTINGS = [Settings(level) for level in range(1, 10)] * 8
SETTINGS += [one for name in papers.BY_NAME for one in seeds.paper_settings(name)]


def round_trip(data):
    """The input is a byte that picks the settings, and then a text."""
    if len(data) < 2:
        return
    settings, text = SETTINGS[data[0] % len(SETTINGS)], data[1:]
    paths = paths_for(data, 2 * len(text), mix=settings.model == "mix")
    method, payload = agreed(paths, payloads.encode, text, settings)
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
    "tree": (tree, partial(_with_sizes, tree_seeds.trees)),
    "first_layout": (
        partial(decode, methods.FIRST_LAYOUT),
        partial(_with_sizes, tree_seeds.first_layouts),
    ),
    **{
        "blended" if one.method == 8 else one.name: (
            partial(decode, one.method),
            partial(_with_sizes, seeds.paper_payloads, one),
        )
        for one in papers.PAPERS
    },
    "baselines": (baselines, _baseline_seeds),
    "round_trip": (round_trip, _round_trip_seeds),
    "recipes": (recipes, _recipe_seeds),
}
