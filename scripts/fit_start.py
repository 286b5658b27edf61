"""Makes a built-in start from the text that start_sources.py gathers.

    python scripts/fit_start.py CACHE [--write]

It says whether the result is the file that is shipped, which --write replaces. It needs NumPy and a
C compiler, for fit_start.c. docs/development/start.md explains the method.
"""

import argparse
import ctypes
import math
import subprocess
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import start_sources
from packages import Document, rank

from tdagzip import _native
from tdagzip.methods.mix import starts
from tdagzip.models.mix.names import all_named
from tdagzip.models.mix.recipe import Recipe
from tdagzip.models.mix.start import BUCKET, BY_HITS, MATCH_NODES, ROW, WAYS, Start

ROOT = Path(__file__).resolve().parent.parent

FROZEN = all_named("last2 flow3 flow5 last1+piece last1+piece+before1 last1+outline4")
# Every number is stated, so that Recipe's own defaults can change.
LIGHT = Recipe(
    contexts=FROZEN + all_named(
        "piece:14 last3:10 line_due+line_doubt+line_hits:14 last1+after_skeleton4:14"
        " last2+over+over_right:14 last1+shape6:8 last1:24"
    ),
    selectors=all_named("shape2"),
    table_bits=18, stride=0, cursors=1, chunk_bits=14,
    short_order=5, long_order=16, finder_bits=20, shortest_match=4, most_misses=6,
    gate=200, gate_order=6, gate_bits=18,
    first_rates=(127, 60, 50, 36, 36, 28, 26), match_rate=12,
    knee=17000, drift=500, error_gain=9684,
    first_weight=3000, extra_rate=300, final_rate=120, half_life=400,
)  # fmt: skip
FULL = LIGHT._replace(
    contexts=LIGHT.contexts + all_named(
        "after_piece1+after_three1+after_five1:8 line_series+line_last:14 last1+tag+token:14"
        " name+echo3:8 letters3:8 last1+after_one2:8 field_series+field_due+field_hits:8"
        " last1+piece+before1:10 last1+up2+echo2:8 flow6:8 last1+gap+margins:14 last1+room+length:8"
        " piece+before2:10 last2:14 last1+stops2+nest:8 last4:10"
    ),
    selectors=all_named("shape2 last1 begun+nest"),
    table_bits=20, gate=60, first_weight=1800, extra_rate=100, final_rate=80,
)  # fmt: skip
MOST_ROWS = {LIGHT: 5000, FULL: 15_000}

ROOM_FOR_RECIPES = 1000
SAMPLE_SIZES, SHORTEST_SAMPLE = (1024, 2048, 4096, 8192), 100
HELD_OUT_EVERY = 6  # Of the sources of each kind.
MOST_CANDIDATES, LEAST_DOCUMENTS = 6 << 20, 4
RATE, DAMPING = 12, 0.05
WARMING_EVERY = 2  # Of the other samples. The weights need more text than is held out.
SNAPSHOTS = 64  # Of the weights, to be averaged.

CANDIDATE = np.dtype(
    [
        *(("key", "u4"), ("met", "u4"), ("node", "u8"), ("sources", "u8"), ("worth", "f8")),
        *(("logits", "f4", 16), ("squares", "f4", 16)),
    ]
)
# Rounding hides the last bits, in which libraries' logarithms differ.
COSTS = np.array(
    [round(4096 * math.log2(1 + 2 ** (-i / 64))) / 4096 for i in range(-2048, 2048)], "f4"
)


class Sample(NamedTuple):
    """A piece of a document, which stands in for a small file."""

    text: bytes
    document: int
    source: int
    is_held_out: bool


class Fitter(ctypes.Structure):
    """The first fields of `fitter` in fit_start.c."""

    _fields_ = (
        *((name, ctypes.c_void_p) for name in ("model", "candidates", "costs")),
        *((name, ctypes.c_size_t) for name in ("count", "room", "least_documents")),
        *((name, ctypes.c_float) for name in ("rate", "damping")),
    )


class Model:
    """`mix` with candidates for frozen nodes. Only those and its weights outlast a sample."""

    def __init__(self, library: ctypes.CDLL, recipe: Recipe) -> None:
        self._library, self.inputs = library, len(recipe.contexts) + 1
        self._selectors = len(recipe.selectors)
        library.new_fitter.restype = ctypes.POINTER(Fitter)
        library.table_of.restype = ctypes.POINTER(ctypes.c_int16)
        # The weights go on from sample to sample, so they do without the fast rate of a beginning.
        fitting = recipe.fitted(max(SAMPLE_SIZES) // 2)._replace(extra_rate=0)
        numbers = (ctypes.c_uint64 * 256)(*fitting.numbers())
        self._pointer = library.new_fitter(numbers, len(FROZEN), max(SAMPLE_SIZES))
        self._fitter = fitter = self._pointer.contents
        self._room = np.zeros(MOST_CANDIDATES, CANDIDATE)
        fitter.candidates, fitter.room = self._room.ctypes.data, MOST_CANDIDATES
        fitter.costs, fitter.least_documents = COSTS.ctypes.data, LEAST_DOCUMENTS
        fitter.damping = DAMPING

    @property
    def candidates(self) -> Any:
        return self._room[: self._fitter.count]

    def keep_only(self, candidates: Any) -> None:
        """Replace the candidates, and take no new ones."""
        self._room[: len(candidates)] = candidates
        self._fitter.count = self._fitter.room = len(candidates)
        self._library.index_candidates(self._pointer)

    def read(self, samples: list[Sample], rate: float) -> None:
        """Learn the weights, and the nodes at this rate."""
        self._fitter.rate = rate
        for text, document, source, _ in samples:
            self._library.read_sample(self._pointer, text, len(text), document, source)

    def tables(self) -> list[Any]:
        """The lanes of each table that a row can set, by set and by input."""
        inputs = self.inputs
        shapes = (
            (4 * 16 * 17, 1),
            (inputs, 64),
            (512, inputs),
            (self._selectors << 12, inputs),
        )
        found = [
            np.ctypeslib.as_array(self._library.table_of(self._pointer, table), (*shape, 16))
            for table, shape in enumerate(shapes)
        ]
        found[BY_HITS] = found[BY_HITS].swapaxes(0, 1)
        return [lanes.astype(np.int64) for lanes in found]


def compiled(folder: Path) -> ctypes.CDLL:
    """fit_start.c. Either kernel gives the same start."""
    sources = "scripts/fit_start.c", "tdagzip/models/mix/model.c", "tdagzip/_native/pages.c"
    flags = ["-O2", "-ffp-contract=off", "-fno-math-errno", "-shared", "-fPIC", "-Itdagzip"]
    flags += ["-mavx2", "-mbmi2", "-mpopcnt"] if _native.kernel() == "avx2" else []
    subprocess.run(["cc", *flags, *sources, "-o", folder / "fit.so"], cwd=ROOT, check=True)
    return ctypes.CDLL(str(folder / "fit.so"))


def samples_of(documents: list[Document]) -> list[Sample]:
    """All the text in pieces of mixed sizes, shuffled."""
    sources = list(dict.fromkeys(each.source for each in documents))
    held_out = set()
    for kind in start_sources.KINDS:
        own = sorted({each.source for each in documents if each.kind == kind}, key=rank)
        held_out |= {(kind, source) for source in own[::HELD_OUT_EVERY]}
    found = {}
    for number, (source, kind, name, text) in enumerate(documents, start=1):
        while len(text) >= SHORTEST_SAMPLE:
            lot = rank(f"{source} {kind} {name} {len(text)}")
            size = SAMPLE_SIZES[lot % len(SAMPLE_SIZES)]
            piece, text = text[:size], text[size:]
            found[lot] = Sample(piece, number, sources.index(source), (kind, source) in held_out)
    return [found[lot] for lot in sorted(found)]


def buckets_of(candidates: Any, count: int) -> tuple[Any, Any]:
    """The bucket of each candidate, which must be in order, and its way in that."""
    buckets = candidates["key"].astype(np.int64) * count >> 32
    return buckets, np.arange(len(buckets)) - np.searchsorted(buckets, buckets)


def best_of(candidates: Any, count: int) -> Any:
    """Those that fit in `count` buckets, and have saved the most."""
    candidates = candidates[candidates["worth"] > 0]
    ranked = candidates[np.lexsort((-candidates["worth"], buckets_of(candidates, count)[0]))]
    return ranked[buckets_of(ranked, count)[1] < WAYS]


def packed_buckets(candidates: Any, count: int) -> bytes:
    """The table, for what `best_of` gave."""
    table = np.zeros(count, [("checks", "<u2", WAYS), ("nodes", "<u8", WAYS)])
    places = buckets_of(candidates, count)
    table["checks"][places] = candidates["key"].astype(np.int64) * count >> 16 & 0xFFFF
    table["nodes"][places] = candidates["node"]
    return table.tobytes()


def rows_of(model: Model, samples: list[Sample]) -> Iterator[tuple[int, bytes]]:
    """Each row that these samples change, averaged over them, and how much it matters."""
    model.read(samples, rate=0)
    last = model.tables()
    sums, moves = ([np.zeros_like(lanes) for lanes in last] for _ in range(2))
    for part in range(SNAPSHOTS):
        model.read(samples[part::SNAPSHOTS], rate=0)
        for table, lanes in enumerate(model.tables()):
            sums[table] += lanes
            moves[table] += abs(lanes - last[table])
            last[table] = lanes
    for table, (total, moved) in enumerate(zip(sums, moves, strict=True)):
        high_bytes = np.clip(total // SNAPSHOTS + 128 >> 8, -128, 127)
        for chosen, number in np.argwhere(moved.sum(axis=2)).tolist():
            lanes, use = high_bytes[chosen, number].tolist(), int(moved[chosen, number].sum())
            size = math.inf if table <= BY_HITS else sum(lane * lane for lane in lanes)
            own = 0 if table == MATCH_NODES else (number + 1) % model.inputs
            yield size * use * use, ROW.pack(table + (chosen >> 12), own, chosen % 4096, *lanes)


def fit(library: ctypes.CDLL, samples: list[Sample]) -> list[Recipe]:
    """The recipes, with their starts."""
    known = [each for each in samples if not each.is_held_out]
    held_out = [each for each in samples if each.is_held_out]
    room = starts.MOST_FILE_SIZE - ROOM_FOR_RECIPES - sum(MOST_ROWS.values()) * ROW.size
    count = room // BUCKET.size

    model = Model(library, LIGHT)
    model.read(known, RATE)
    model.keep_only(best_of(model.candidates, count))
    model.read(known, RATE)
    # Weights that were fitted on the nodes' own sources would trust the nodes too much.
    rows = {}
    for recipe, most in MOST_ROWS.items():
        (weigher := Model(library, recipe)).keep_only(model.candidates)
        weigher.read(known[::WARMING_EVERY], rate=0)
        best = sorted(rows_of(weigher, held_out), reverse=True)[:most]
        rows[recipe] = b"".join(sorted(row for _, row in best))
    model.read(held_out, RATE)
    buckets = packed_buckets(model.candidates, count)
    return [recipe._replace(start=Start(len(FROZEN), buckets, rows[recipe])) for recipe in rows]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cache", type=Path, metavar="CACHE", help="where to keep the packages")
    parser.add_argument("--write", action="store_true", help="replace the file that is shipped")
    arguments = parser.parse_args()
    samples = samples_of(list(start_sources.documents(arguments.cache)))
    with tempfile.TemporaryDirectory() as folder:
        made = starts.pack(fit(compiled(Path(folder)), samples))
    path = Path(starts.path_of(starts.GENERAL))
    print(f"{len(made):,} bytes, with the CRC-32 0x{zlib.crc32(made):08X}")
    if arguments.write:
        path.write_bytes(made)
    elif made != path.read_bytes():
        raise SystemExit(f"that is not {path.name}")
    print(f"that is {path.name}")


if __name__ == "__main__":
    main()
