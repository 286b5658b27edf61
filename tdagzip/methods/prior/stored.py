"""A prior as a file holds it. docs/format/priors.md is the specification."""

from hashlib import sha256
from typing import NamedTuple

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError, PriorError, UnsupportedError
from tdagzip.methods.mix import recipe_bytes, starts, successor_tables
from tdagzip.methods.prior import PRIOR_ID_LENGTH
from tdagzip.models.mix.recipe import Recipe

MAGIC = b"\x89TDP"
VERSION, WIDER_VERSION = 1, 2  # They differ only in which recipes they allow.
STARTED_VERSION = 3  # It names a built-in start.
MOST_TEXT, MOST_SAMPLES, LONGEST_SAMPLE = 1 << 24, 1 << 20, 1 << 14
MOST_BITS = 22  # Of each of the recipe's tables.
LONGEST_FILE = 1 << 26
_HASH_LENGTH = 32


class Stored(NamedTuple):
    """A prior whose samples are not yet decoded."""

    recipe: Recipe
    successors: bytes | None
    sizes: list[int]
    codes: list[bytes]


def pack(stored: Stored) -> bytes:
    """The file."""
    table = successor_tables.pack(stored.successors) if stored.successors else b""
    if stored.recipe.start:
        head = [STARTED_VERSION, starts.number_of(stored.recipe)]
    else:
        head = [VERSION if recipe_bytes.suits_first_formats(stored.recipe) else WIDER_VERSION]
    parts = [MAGIC, pack_numbers(head), recipe_bytes.pack(stored.recipe)]
    parts += pack_numbers([len(table)]), table, pack_numbers([len(stored.sizes)])
    for size, code in zip(stored.sizes, stored.codes, strict=True):
        parts += pack_numbers([size, len(code)]), code
    body = b"".join(parts)
    return body + sha256(body).digest()


def id_of(data: bytes) -> bytes:
    """The start of a file's hash, by which blocks name it."""
    return data[-_HASH_LENGTH:][:PRIOR_ID_LENGTH]


def unpack(data: bytes) -> Stored:
    """Read a file, and check every bound."""
    if not data.startswith(MAGIC) or len(data) > LONGEST_FILE:
        raise PriorError("not a prior; `tdagzip train` makes one")
    body = data[:-_HASH_LENGTH]
    if sha256(body).digest() != data[-_HASH_LENGTH:]:
        raise PriorError("damaged prior: checksum mismatch")
    try:
        return _read(Reader(body[len(MAGIC) :]))
    except CorruptError as error:
        raise PriorError(f"damaged prior: {error}") from None


def _read(reader: Reader) -> Stored:
    if (version := reader.number("the version", 0, 127)) not in range(VERSION, STARTED_VERSION + 1):
        raise UnsupportedError(f"prior version {version} needs a newer tdagzip")
    start = starts.read_number(reader) if version == STARTED_VERSION else None
    recipe = recipe_bytes.unpack(reader)
    recipe = recipe if start is None else starts.in_place_of(start, recipe)
    bits = max(recipe.table_bits, recipe.finder_bits, recipe.gate_bits)
    is_allowed = version != VERSION or recipe_bytes.suits_first_formats(recipe)
    if recipe.cursors > 1 or bits > MOST_BITS or not is_allowed:
        raise CorruptError("the recipe is out of range")
    table = reader.take(reader.number("the table's length", 0, successor_tables.LONGEST_PACKED))
    stored, room = (
        Stored(recipe, successor_tables.unpack(table) if table else None, [], []),
        MOST_TEXT,
    )
    for _ in range(reader.number("the count of samples", 1, MOST_SAMPLES)):
        stored.sizes.append(reader.number("a sample's size", 1, min(LONGEST_SAMPLE, room)))
        stored.codes.append(reader.take(reader.number("a sample's length", 0, LONGEST_FILE)))
        room -= stored.sizes[-1]
    if reader.rest():
        raise CorruptError("bytes follow the last sample")
    return stored
