"""The numbers that a decoder obeys. If one changes, stored files stop opening: mend the code.

A table of ids may gain rows. Add each here once files use it, and never change what is here.
"""

import hashlib
import runpy
from importlib import import_module

import pytest

from tdagzip import methods
from tdagzip.coders.varint import Reader
from tdagzip.formats.recode.decode import Encoding
from tdagzip.formats.spelled.alphabets import Alphabet
from tdagzip.formats.streams import Kind
from tdagzip.methods import papers
from tdagzip.methods.mix import built_in, recipe_bytes, successor_tables
from tdagzip.methods.pictures import PictureModel
from tdagzip.methods.quick import QuickModel
from tdagzip.methods.tree import nodes, stream_models
from tdagzip.methods.tree.transforms import BY_ID
from tdagzip.models.mix import facts
from tdagzip.models.mix.recipe import BOUNDS, Context, Recipe

# fmt: off
FROZEN = {
    "container.markers": {
        "MAGIC": b"\x89TDZ", "MAX_BLOCK_SIZE": 2**30, "MAX_BRIEF_SIZE": 16383,
        "BRIEF_CHECK": 2, "FULL_CHECK": 4, "SOLE_BLOCK": 0x60, "BRIEF_BLOCK": 0x90,
        "FULL_BLOCK": 0xA0, "BRIEF_END": 0xC0, "FULL_END": 0xF0, "METHOD_MASK": 0x0F,
        "MAX_WINDOW": 2**40, "FAR": 7, "_WINDOWS": (0, 2**26, 2**28), "_STATED_WINDOW": 3,
        "_HAS_BASE": 4, "DIGEST_LENGTH": 16, "LINKED_END": 0x30, "LINKED_BLOCK": 0x50, "INDEX": 9,
        "_VERSIONS": {(False, False): 1, (True, False): 2, (False, True): 4, (True, True): 5},
        "_ONE_BLOCK": 2**32,
        "LONGEST_LISTING": 2**24, "STRIPE_SIGNATURE": b"\x89TDZ\x30\xcf", "SLICE": 1024,
    },
    "container.parity.reed_solomon": {"ROW": 1020, "POLYNOMIAL": 0x1002D, "LAST_OF_BASIS": 0x800},
    "container.parity.slices": {"LABEL": 22},
    "container.parity.stripes": {
        "LONGEST": 2**24, "WHOLE_SHARE": 10_000, "FEWEST_PARITY": 5, "WIDEST_SPACING": 32,
    },
    "container.far.copies": {"SHORTEST_COPY": 16},
    "container.far.corrections": {"LONGEST_RUN": 4},
    "container.far.parts": {"NESTED": 17, "CORRECTED": 18, "MOST_NESTING": 4},
    "container.far.reference": {"LEAD": 128},
    "container.members": {
        "MOST_MEMBERS": 2**16, "MOST_TEXT": 2**24, "LONGEST_NUMBER": 20, "_FIELDS": 13,
    },
    "container.far.context": {
        "_LONGEST": 2**24, "_WHOLE_BASE": 2**20, "_RADIUS": 2048, "_SLIGHT_CHANGE": 8,
    },
    "methods.in_context": {"ID": 16, "_PIECE": 2**20},
    "coders.varint": {"MAX_VARINT_BYTES": 9},
    "coders.arithmetic": {"PROBABILITY_BITS": 15, "RANGE_FLOOR": 2**32, "RANGE_LOOKAHEAD": 8},
    "coders.huffman": {"MAX_SYMBOLS": 32768},
    "methods": {"STORED": 0, "FIRST_LAYOUT": 1, "PRIMED": 5, "TREE": 6},
    "methods.papers": {"CODERS": ("arithmetic", "huffman")},
    "methods.tdag.blended": {"SHARE_SHIFT": 30},
    "models.blend": {
        "CERTAIN": 2**56, "ONE": 4096, "FINE": 20, "LEAST_DISCOUNT": 2**24, "MOST_STRENGTH": 2**38,
        "MOST_DISCOUNT": 2**32 - 2**24, "MOST_FAN": 11, "MOST_COUNT": 60, "MOST_LONE_COUNT": 2**15,
    },
    "methods.node_coding": {"REBUILD_SHIFT": 4},
    "methods.definitions.symbols": {"REBUILD_GROWTH": 16, "SPARE_WORDS": 64},
    "methods.prior": {"PRIOR_ID_LENGTH": 4, "LONGEST_PRIMED": 2**18},
    "methods.prior.learner": {"RECORD_GAP": 24},
    "methods.prior.stored": {
        "MAGIC": b"\x89TDP", "VERSION": 1, "MOST_TEXT": 2**24, "MOST_SAMPLES": 2**20,
        "LONGEST_SAMPLE": 2**14, "MOST_BITS": 22, "LONGEST_FILE": 2**26, "WIDER_VERSION": 2,
    },
    "methods.mix.stream": {"LAST_ABBREVIATION": 20},
    "methods.mix.recipe_bytes": {"_A_SELECTOR": 32, "_FIRST_MOST_CONTEXTS": 23},
    "methods.mix.successor_tables": {"FIRST_LIST": 14, "LISTED": 30, "FILLER": b"\xff"},
    "methods.tree.first_layout": {
        "_COPIES": 1, "_STRIDE": 2, "_FILTER": 4, "_TABLE": 8, "_COMMON_TABLE": 16, "_FORM": 32,
        "_RECIPES": 6, "_MOST_PARTS": 16, "_BYTES_A_SEGMENT": 1024, "_LONGEST_STRIDE": 2**24,
    },
    "methods.tree.nodes": {
        "MOST_DEPTH": 32, "MOST_NODES": 4096, "MOST_STREAMS": 64, "LARGEST_NODE": 2**30,
    },
    "methods.tree.payload": {"IN_FULL": 0, "_LEAF": 0, "_CHECK_BYTES": 2},
    "formats.numbers.model": {"_NEAR": 1024},
    "formats.numbers.literals": {
        "_LONGER": 3, "_SHORTER": 20, "_SIGN": 32, "_SECOND_BIT": 40, "_THIRD_BIT": 48,
        "_PERIOD": 32,
    },
    "formats.numbers.binarization": {
        "FOLLOW": 0, "START": 3, "RESIDUAL": 5, "ZEROS": 10, "ALIGNED": 11, "DISTANCE": 12,
        "EXPONENT": 13, "_RAW_PIECE": 24, "_LEARNED_BITS": 3,
    },
    "formats.numbers.form": {
        "MAX_CHANNELS": 256, "MAX_ROW": 2**16, "MAX_ACROSS": 3, "MAX_TAPS": 32, "MAX_TOP": 2046,
        "LEAST_COLUMNS": 4, "INTEGER_POINT": 4, "FLOAT_POINT": 57,
    },
    "models.mixers": {
        "DECISIONS": 64, "FLAGS": 2, "_FLAG_WEIGHT": 40000, "_FIRST_WEIGHT": 15000, "_LIMIT": 2047,
        "_PRIOR": 4,
    },
    "formats.numbers.predictor": {"_LARGEST_ERROR": 2**58},
    "models.lms": {"_BLOCK_POINT": 24, "SIGN_POINT": 13, "_LEAST_NORM": 33},
    "formats.palette.decode": {"MOST_VALUES": 2**16, "INDEX_WIDTH": 2},
    "formats.multiples.decode": {
        "MAX_SCALE": 2**30, "NAMES": ("int32", "int64", "float32", "float64"),
    },
    "methods.tree.split.decode": {"BYTES_A_SEGMENT": 32},
    "methods.tree.repeats.decode": {"SHORTEST_COPY": 64},
    "formats.x86.decode": {
        "_CALLS": b"\xe8\xe9", "_MOVES": b"\x89\x8b\x8d", "_WIDE_PREFIXES": b"\x48\x4c",
        "_WIDE_REACH": 4096,
    },
    "formats.samples.model": {
        "MAX_WIDTH": 3, "MAX_CHANNELS": 8, "MAX_COLUMNS": 2**16, "MAX_GROUPS": 8, "MAX_RATE": 26,
        "MAX_SHIFT": 12, "LEAST_COLUMNS": 8, "_GROUP": 8,
    },
    "formats.arm64.decode": {"PAGE": 4096, "BYTES_A_PIECE": 1024, "_LAST_ADDRESS": 2**31},
    "formats.columns.decode": {"MOST_COLUMNS": 8},
    "formats.type1.cipher": {"EEXEC_KEY": 55665, "CHARSTRING_KEY": 4330},
    "formats.type1.decode": {"MOST_PIECES": 4096},
    "formats.spelled.decode": {"SHORTEST_RUN": 48},
    "formats.spelled.spelling": {"LONGEST_MARK": 64, "MOST_ESCAPES": 8},
    "formats.base64.decode": {"SHORTEST_RUN": 48, "SHORTEST_LINE": 16, "LONGEST_BREAK": 64},
    "formats.recode.decode": {"SHORTEST_RUN": 16, "LONGEST_RUN": 2**20},
    "formats.zip.headers": {
        "LOCAL": b"PK\3\4", "CENTRAL": b"PK\1\2", "LOCAL_BYTES": 30, "CENTRAL_BYTES": 46,
        "HAS_DESCRIPTOR": 8, "_DESCRIPTOR_BYTES": 12,
    },
    "formats.lzw.codes": {"WIDEST": 12},
    "formats.lzw.decode": {"LONGEST_SUB_BLOCK": 255},
    "formats.bitmaps.layout": {
        "TOP_DOWN": 0, "BOTTOM_UP": 1, "INTERLACED": 2, "PLAIN": 0, "BLUE_FIRST": 1,
        "LOW_BYTE_FIRST": 2, "RGB_555": 3, "RGB_565": 4, "MOST_PADDING": 3,
        "_GIF_PASSES": ((0, 8), (4, 8), (2, 4), (1, 2)),
    },
    "formats.sqlite.cells": {
        "SMALLEST_PAGE": 480, "LARGEST_PAGE": 2**16, "HEX_BLOB": 0, "TEXT": 2, "LITTLE_TEXT": 3,
        "BIG_TEXT": 4, "OUTSIDE_TEXT": 5, "OUTSIDE_BLOB": 6, "BITS": 7, "PAYLOAD": 8,
        "NEWLINE": b"\x1e", "SEPARATOR": b"\x1f", "NUMERALS": b"-.0123456789", "MOST_DIGITS": 19,
    },
    "formats.deflate.decode": {"RESUMED": 8, "NEW_PARAMETERS": 16},
    "formats.deflate.checksums": {"_LONGEST_ZIP_HEADER": 1024},
    "formats.deflate.hash_chains": {"LEAST_DEPTH": 256},
    "formats.deflate.rows": {"ROWS": 144},
    "formats.deflate.syntax": {"LARGEST_BLOCK": 2**26},
    "formats.png.decode": {"CHUNK_NAMES": {b"idat": b"IDAT", b"fdat": b"fdAT"}},
    "formats.jpeg.markers": {"MOST_SEGMENTS": 4096, "MOST_SCANS": 64, "MOST_LOW": 10},
    "coders.rans": {"SCALE_BITS": 15, "FLOOR": 2**16, "STATES": 2},
    "methods.sorting": {"SECTION": 2**24},
    "models.sorting.bwt": {"MOST_CHAINS": 64, "LEAST_SPACING_BITS": 14},
    "models.sorting.pairs": {"ROUNDS": 3},
    "models.sorting.runs": {
        "CHUNK_RUNS": 2**16, "RATES": ((650, 375, 120), (550, 140, 180)),
        "EXTRA_BITS": (
            (0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 7),
            (0, 0, 0, 0, 0, 0, 1, 1, 2, 3, 4, 5, 7, 9, 12, 24),
        ),
    },
    "models.quick.model": {
        "CURSORS": 32, "_HASH_NEWER": 0x9E3779B1, "_HASH_OLDER": 0x85EBCA6B,
        "_HASH_EXTRA": 0xC2B2AE35, "_RANK_BITS": 9, "_HIT_BITS": 2,
    },
    "models.quick.nodes": {
        "SYMBOLS": 16, "MOST_COUNT": 63, "CHECKS": 1024, "_PARENT_CAUTION": 12, "_ESTABLISHED": 2,
    },
    "coders.driver": {"MOST_BITS_A_BYTE": 2**18, "_FREE_BYTES": 4},
    "models.counters": {
        "ROW": 32, "_COUNT_BITS": 10, "_MOST_COUNT": 1023, "_PRIOR": 3, "_LONGEST_NUMBER": 30,
    },
    "formats.pixels.picture": {"MOST_WIDTH": 2**16, "MOST_CHANNELS": 4},
    "formats.pixels.model": {"_GREY_THRESHOLD": 80, "_COLOUR_THRESHOLD": 208},
    "formats.pixels.discrete_tone": {"CANDIDATES": 10, "_LONG_STREAK": 64, "_LONG_RUN": 8},
    "formats.pixels.continuous_tone": {
        "_REGULARISER": 256, "_RATE_SHIFT": 7, "_LARGEST_ERROR": 65535,
    },
    "formats.jpeg.frame": {"MOST_BLOCKS": 5 * 2**19, "MOST_ACROSS": 8193, "LIMIT": 2048},
    "formats.jpeg.block_model": {"_LARGEST_ERROR": 4095, "_DEAD_ZONE": 80},
    "models.definitions.climb": {"MAX_DEFINITIONS": 32_000, "MAX_FORBIDDEN": 1024},
    "models.mix.integers": {
        "HASH_A": 0x9E3779B97F4A7C15, "HASH_B": 0xD6E8FEB86659FD93, "HASH_C": 0x2F0B4C47,
        "ONE": 2**15,
    },
    "models.mix.model": {"INPUT_SALT": 0x9E3779B97F4A7C1500},
    "models.mix.recipe": {
        "MAX_CONTEXTS": 31, "COUNTS": 8, "HISTORY": 0, "OLDER": 1, "MATCH": 2, "WORDS": 3,
        "ABOVE": 4, "LINE": 5, "FOLLOWERS": 6, "LOUDNESS": 7, "ARM64": 8, "X86": 9, "WASM": 10,
        "WASM_STACK": 11, "SHAPE": 12, "SKELETON": 13, "TEMPLATE": 14, "TOKENS": 15, "SEQUELS": 16,
        "LINE_NUMBER": 17, "FIELD": 18, "CELL": 19, "ROW": 20, "FIELD_NUMBER": 21,
        "FLOW": 22, "JOINED": 23, "PHRASE": 24, "CLAUSE": 25, "OUTLINE": 26, "LAYOUT": 27,
        "RECALL": 28, "MAX_SELECTORS": 7,
    },
    "models.mix.words": {
        "RECALL_BITS": 20, "LEAST_ROOM": -3, "MOST_ROOM": 12, "WIDTH_UNIT": 16,
        "BLANKS": b" \t\r\n", "CLAUSE_ENDS": b'.,;:!?"', "QUOTES": b"\"'",
    },
    "models.mix.tokens": {"TAGS": 8, "SEQUEL_BITS": 18},
    "models.mix.rows": {
        "SEPARATORS": (
            (b",", 16), (b" ", 4), (b":", 4), (b";", 24), (b"|^~", 32), (b"\t\x01\x1f", 64),
        ),
        "LONGEST_QUOTED": 1024,
    },
    "models.mix.fields": {"FIELD_BITS": 12, "LEFTS": 4, "COMPARED": 8, "LONGEST_SKIP": 16},
    "models.mix.numerals": {"SERIES_BITS": 13, "MOST_DIGITS": 18, "LARGEST_ERROR": 2**28},
    "models.mix.facts": {
        "WORD_BITS": 21, "MOST_PHASES": 24, "ABOVE_WEIGHTS": (1, 2, 3, 4, 3, 2, 1),
        "SEPARATORS": b",\t ;",
    },
    "models.mix.match": {
        "VERIFIED": 16, "LONGEST_MATCH": 64, "LENGTH_STEPS": (1, 3, 6, 10, 16, 28, 64),
        "MISS_STEPS": (1, 2, 5),
    },
    "models.mix.state_map": {"RUNS": 32, "LINE_BITS": 6, "CERTAIN_MISS": 2**24 - 1, "MISSED": 15},
    "models.mix.nodes": {
        "LANES": 16, "HITS_SHIFT": 10, "CHECK_MASK": 255, "CHECK_SHIFT": 32, "FULL_HITS": 32,
    },
    "models.mix.mixer": {
        "LOGIT_SHIFT": 10, "LARGEST_LOGIT": 15359, "RATE_PERIOD": 64,
        "SQUASH_POINTS": [
            16384, 10923, 6554, 3641, 1928, 993, 504, 254, 128, 64, 32, 16, 8, 4, 2, 1,
        ],
    },
    "models.mix.spelling": {"FIRST_LIST": 14, "LISTED": 30},
    "models.mix.step": {"CONFIDENCES": 16, "ABSENCES": 8, "SELECTOR_BITS": 12},
}

# By method, with each parameter's default, least and greatest value, in the payload's order.
PAPERS = {
    2: ("tdag", [
        ("max_height", 15, 1, 255), ("theta", 2000, 0, 10**6), ("sample_size", 10, 1, 10**6),
        ("min_count", 2, 1, 10**6), ("eager", 1, 0, 1), ("recheck", 1, 0, 1),
        ("max_nodes", 4_000_000, 257, 2**24), ("freeze_after", 0, 0, 2**30), ("escape", 0, 0, 1),
    ]),
    3: ("alz", [("max_window", 6, 1, 32), ("max_nodes", 4_000_000, 1000, 16_000_000)]),
    4: ("definitions", [("max_definitions", 32_000, 0, 32_000), ("forbid", 1, 0, 1)]),
}
PAPERS[8] = ("tdag", [*PAPERS[2][1], ("theta_of", 0, 0, 1), ("blend", 0, 0, 1)])

RECIPE_BOUNDS = (
    ("table_bits", 4, 24), ("stride", 0, 2**24), ("cursors", 1, 4), ("chunk_bits", 4, 20),
    ("short_order", 0, 8), ("long_order", 0, 24), ("finder_bits", 4, 26), ("shortest_match", 0, 16),
    ("most_misses", 0, 32), ("gate", 0, 32767), ("gate_order", 0, 7), ("gate_bits", 6, 26),
    *[("first_rates", 0, 127)] * 7, ("match_rate", 0, 127), ("knee", 0, 32767), ("drift", 0, 32767),
    ("error_gain", 0, 32767), ("first_weight", 0, 32767), ("extra_rate", 0, 16383),
    ("final_rate", 0, 16383), ("half_life", 1, 32767),
)

# Digests of the recipes as a payload would spell them: those with numbers, and that of side data.
RECIPES = [
    "5afbbc59bcc1039e", "849855d3e692ddc3", "25dcd6d3d98a56d0", "ce4490893e09b163",
    "3097030dc87c2080", "fdd31089a1336ab3", "c31f77f1c14468b5", "18864ba2b3da95e7",
    "d096ce5a5f836c50", "d9b2221f5cf42757", "6d72170329fbded1", "b2fd5780d8ca4039",
    "0754f6fa6463b362", "1a06b50f7df65247", "62bf46210bd85213", "fd108a81cf110a14",
    "8afbeb55af217a50",
]

TRANSFORMS = {
    1: "split", 2: "repeats", 3: "x86", 4: "samples", 5: "arm64", 6: "unwind", 7: "columns",
    8: "palette", 9: "multiples", 10: "deflate", 11: "png", 12: "pixels", 13: "base64", 14: "jpeg",
    15: "zip", 16: "spelled", 17: "type1", 18: "recode", 19: "lzw", 20: "bitmaps", 22: "strays",
    23: "sqlite",
}
STREAM_MODELS = {
    0: "stored", 1: "mix.stream", 2: "numbers", 3: "pictures", 4: "quick", 5: "sorting",
    6: "mix.started",
}
KINDS = {
    0: "UNKNOWN", 1: "SIDE", 2: "NOISE", 3: "BINARY", 4: "PROSE", 5: "MARKUP", 6: "LINES", 7: "DNA",
    8: "UTF16", 9: "RECORDS", 10: "X86", 11: "SAMPLES", 12: "ARM64", 13: "WASM", 14: "TABLES",
    15: "SOURCE", 16: "NUMBERS", 17: "PIXELS", 18: "JPEG", 19: "QUALITIES",
}
# fmt: on


def digest(data):
    return hashlib.sha256(data).hexdigest()[:16]


def digests(numbered, side_data):
    return [digest(recipe_bytes.pack(recipe)) for recipe in (*numbered, side_data)]


@pytest.mark.parametrize("name", FROZEN)
def test_no_frozen_constant_has_changed(name):
    module = import_module(f"tdagzip.{name}")
    assert {constant: getattr(module, constant) for constant in FROZEN[name]} == FROZEN[name]


def test_the_built_in_recipes_and_tables_have_not_changed():
    assert digests(built_in.BUILT_IN, built_in.SIDE_DATA) == RECIPES
    assert digest(successor_tables.COMMON) == "c4d1e986c02072cb"
    assert digest(facts.LETTERS) == "7f59ef4ee4748f79"


def test_the_bounds_have_not_changed():
    assert (QuickModel.best_ratio, PictureModel.best_ratio) == (2**14, 2**21)
    assert BOUNDS == RECIPE_BOUNDS
    assert [nodes.most_unpacked(size) for size in (0, 1000)] == [2**30, 2**30 + 8000]


def test_every_id_has_the_meaning_that_it_had():
    assert set(methods.METHODS) >= {*range(7), 8, 10, 11}
    assert methods.STARTED == {10: (2,), 11: (3,)}
    assert {number: transform.name for number, transform in BY_ID.items()} == TRANSFORMS
    assert " ".join(one.name for one in Alphabet) == "BASE64 BASE64_URL HEX HEX_CAPITALS ASCII85"
    assert " ".join(one.name for one in Encoding) == "UTF16_LE UTF16_BE CR CRLF"
    assert [*Alphabet, *Encoding] == [*range(5), *range(4)]
    assert {number: Kind(number).name for number in KINDS} == KINDS
    for number, name in STREAM_MODELS.items():
        assert name in stream_models.MODULES[number]


def test_the_papers_parameters_have_not_changed():
    def rows(paper):
        return [(one.name, one.default, one.least, one.greatest) for one in paper.parameters]

    assert {paper.method: (paper.name, rows(paper)) for paper in papers.PAPERS} == PAPERS


def test_a_recipe_s_own_defaults_are_no_part_of_the_format(monkeypatch):
    def changed(default):
        if default is None:  # No start.
            return None
        return default + 1 if isinstance(default, int) else tuple(map(changed, default))

    usual = Recipe((Context(),))
    for record in Recipe, Context:
        monkeypatch.setattr(record.__new__, "__defaults__", changed(record.__new__.__defaults__))
    tuned = Recipe((Context(),))
    assert all(old != new for old, new in zip(usual, tuned, strict=True) if old not in ((), None))

    again = runpy.run_path(built_in.__file__)
    assert digests(again["BUILT_IN"], again["SIDE_DATA"]) == RECIPES
    assert recipe_bytes.unpack(Reader(recipe_bytes.pack(usual))) == usual
