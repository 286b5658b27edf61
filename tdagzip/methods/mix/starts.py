"""The built-in starts, each in a file beside this one. docs/format/start.md is the specification.

They are part of the format: never change one. scripts/fit_start.py makes them.

A start has two recipes, which share its nodes and have weights of their own. A recipe's number is
twice its start's id, plus 1 for the full one.
"""

import os
import zlib
from collections.abc import Sequence
from functools import cache

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError, TdagzipError, UnsupportedError
from tdagzip.methods.mix import recipe_bytes
from tdagzip.models.mix.recipe import Context, Recipe

GENERAL = 1  # Fitted on English, source code, markup, JSON and logs.
CHECKSUMS = {GENERAL: 0x2EBF35FB}  # The CRC-32 of each file, by its id.
LIGHT, FULL = 2 * GENERAL, 2 * GENERAL + 1

MOST_FILE_SIZE = 2_000_000
# Each recipe's counts of frozen contexts, of all contexts and of selectors, and its `table_bits`.
_SHAPES = {LIGHT: (6, 13, 1, 18), FULL: (6, 29, 3, 20)}


def read_number(reader: Reader) -> int:
    """Read the number of a recipe, without loading it."""
    if (number := reader.number()) // 2 not in CHECKSUMS:
        raise UnsupportedError(f"built-in start {number // 2} needs a newer tdagzip")
    return number


def recipe_of(number: int) -> Recipe:
    return load(number // 2)[number % 2]


def memory(number: int, size: int) -> int:
    """About how many bytes a recipe needs. A listing asks this, so it does not load the file."""
    from tdagzip.models.mix.start import Start

    frozen, contexts, selectors, table_bits = _SHAPES[number]
    alike = Recipe(
        (Context(),) * contexts, (Context(),) * selectors, table_bits, start=Start(frozen, b"", b"")
    )
    return alike.memory(size) + MOST_FILE_SIZE


def in_place_of(number: int, recipe: Recipe) -> Recipe:
    """Another recipe, with the nodes and weights of the one that has this number."""
    own = recipe_of(number)
    if len(recipe.contexts) < own.frozen:
        raise CorruptError("the recipe has too few contexts for its start")
    return recipe._replace(start=own.start)


def number_of(recipe: Recipe) -> int:
    """That of the recipe whose nodes and weights this one has."""
    # Threads that load a start at once each get their own, so it is known by value.
    return next(number for number in (LIGHT, FULL) if recipe_of(number).start == recipe.start)


@cache
def load(start_id: int) -> list[Recipe]:
    """The recipes in a start's file."""
    path = path_of(start_id)
    try:
        data: bytes = __spec__.loader.get_data(path)  # type: ignore[union-attr]  # In a zip too.
    except OSError as error:
        raise TdagzipError(f"{path}: {error.strerror}; install tdagzip again") from None
    # With other bytes, an encoder would write what no other installation can decode.
    if zlib.crc32(data) != CHECKSUMS[start_id]:
        raise TdagzipError(f"{path} is damaged; install tdagzip again")
    return unpack(data)


def path_of(start_id: int) -> str:
    return os.path.join(os.path.dirname(__file__), f"start-{start_id}.bin")


def pack(recipes: Sequence[Recipe]) -> bytes:
    """The file of some recipes whose starts have the same nodes."""
    starts = [recipe.start for recipe in recipes if recipe.start]
    parts = [pack_numbers([starts[0].frozen, len(starts[0].buckets)]), starts[0].buckets]
    for recipe, start in zip(recipes, starts, strict=True):
        parts += recipe_bytes.pack(recipe), pack_numbers([len(start.rows)]), start.rows
    return b"".join(parts)


def unpack(data: bytes) -> list[Recipe]:
    """Read what `pack` wrote."""
    from tdagzip.models.mix.start import Start

    reader, recipes = Reader(data), []
    frozen, buckets = reader.number(), reader.take(reader.number())
    while reader.left:
        recipe, rows = recipe_bytes.unpack(reader), reader.take(reader.number())
        recipes.append(recipe._replace(start=Start(frozen, buckets, rows)))
    return recipes
