"""Random work for the kernel, which the tests of every path and every build share."""

from typing import NamedTuple

import pytest

from tdagzip.encoder import successors
from tdagzip.methods.mix import starts, successor_tables
from tdagzip.models.mix.recipe import BOUNDS, FACTS, MAX_CONTEXTS, MAX_SELECTORS, Context, Recipe
from tdagzip.models.mix.start import ROW, Start
from tdagzip.models.quick import recipe as quick_recipe

# Nodes and weights reach both ends of their 16 bits within a few steps.
SATURATING = {
    "first_rates": (127,) * 7,
    "match_rate": 127,
    "knee": 32767,
    "drift": 32767,
    "error_gain": 32767,
    "extra_rate": 16383,
    "final_rate": 16383,
}


class Case(NamedTuple):
    text: bytes
    recipe: Recipe
    table: bytes | None


def any_context(chance):
    masks = [0, 0xFF, 0xFFFF, 2**64 - 1, 0xFF << 8 * chance.randrange(8), chance.getrandbits(64)]
    rate = chance.choice([1, 127, chance.randint(1, 127)])
    return Context(
        chance.choice(masks[:3] + masks), chance.choice(FACTS), chance.choice(masks), rate
    )


def any_recipe(chance):
    """Each number is usual, extreme or anywhere between."""
    count = chance.choice([1, 2, 3, 4, 5, 8, MAX_CONTEXTS])
    contexts = tuple(any_context(chance) for _ in range(count))
    count = chance.choice([0, 0, 0, 1, 1, 2, MAX_SELECTORS])
    recipe = Recipe(contexts, tuple(any_context(chance) for _ in range(count)))
    fields = {}
    for (name, least, most), usual in zip(BOUNDS, recipe.numbers(), strict=False):
        choices = [usual] * 4 + [least, most, chance.randint(least, min(most, 40))]
        fields.setdefault(name, []).append(chance.choice([*choices, chance.randint(least, most)]))
    recipe = recipe._replace(**{k: tuple(v) if len(v) > 1 else v[0] for k, v in fields.items()})

    # With texts this short, these would seldom come into play by chance.
    for likelihood, changes in [
        (0.7, {"cursors": chance.randint(1, 4), "chunk_bits": chance.randint(4, 7)}),
        (0.6, {"stride": chance.choice([1, 2, 3, 4, 7, 24, 25, 40, 300])}),
        (0.3, {"gate": chance.randint(4000, 20000)}),
        (0.25, SATURATING),
    ]:
        if chance.random() < likelihood:
            recipe = recipe._replace(**changes)
    return recipe


def any_rows(chance, count):
    """Rows of one form, with numbers that count up or down, and now and then a stray mark."""
    cells = [
        b"%d",
        b"%020d",
        b'"a,\n%d"',
        b"N'\\'%d'",
        b"key=%d",
        b"<a>%d</a><b/>",
        b" (%d),(",
        b"%d.5",
    ]
    form = chance.choices([*cells, b"x" * 20 + b"-%d"], k=chance.randint(1, 6))
    separator = bytes([chance.choice(b",, :;|\t\x1f")])
    first, step = chance.choice([0, 8, 95, 10**18 - 3]), chance.choice([0, 1, -7, 10**17])
    indent, end = chance.choice([b"", b"  "]), chance.choice([b"\n", b"\r\n", b"],["])
    rows = b""
    for row in range(count):
        stray = chance.choice([b""] * 8 + [b'"', b"'", b"}", b"9"])
        values = (cell % abs(first + row * step) for cell in form)
        rows += indent + separator.join(values) + stray + end
    return rows


def any_text(chance, most_pieces):
    """Noise, words, rows, runs and repeats."""
    text = bytearray()
    for _ in range(chance.randint(0, most_pieces)):
        start, length = chance.randint(0, len(text)), chance.randint(1, 120)
        words = chance.choices(
            [b"The ", b"model", b",", b"  12", b"\n", b"\xc3\xa9", b"\t;"], k=length // 3
        )
        run = chance.choice([b"\0", b"\xff", chance.randbytes(1)]) * length
        noise, repeat = chance.randbytes(length // 3), text[start : start + 2 * length]
        text += chance.choice([noise, b"".join(words), any_rows(chance, length // 20), run, repeat])
    return bytes(text)


@pytest.fixture(scope="session")
def any_case():
    """Draws a text, a valid recipe and a table of successors from a `random.Random`."""

    def draw(chance, most_pieces=12):
        text = any_text(chance, most_pieces)
        table = chance.choice(
            [None, None, successor_tables.COMMON, chance.randbytes(successor_tables.TABLE_SIZE)]
        )
        if chance.random() < 0.2:
            table, _ = successors.list_successors(text)
        return Case(text, any_recipe(chance), table)

    return draw


@pytest.fixture(scope="session")
def any_start():
    """Gives a recipe the built-in nodes, as random ones would never be found, and random rows."""

    def draw(chance, recipe):
        real = starts.recipe_of(starts.LIGHT)
        frozen = chance.randint(0, min(real.frozen, len(recipe.contexts)))
        rows = b"".join(
            ROW.pack(
                chance.randint(0, 5), chance.randint(0, 4),  # Some are out of range.
                chance.getrandbits(chance.randint(1, 13)),
                *(chance.randint(-128, 127) for _ in range(16)),
            )
            for _ in range(2000)
        )  # fmt: skip
        contexts = real.contexts[:frozen] + recipe.contexts[frozen:]
        return recipe._replace(contexts=contexts, start=Start(frozen, real.start.buckets, rows))

    return draw


@pytest.fixture(scope="session")
def any_quick_case(any_case):
    """The same for the `quick` model. Tables are small, so that contexts meet in them."""

    def draw(chance):
        text, _, table = any_case(chance, most_pieces=14)
        numbers = [
            chance.choice([least, most, chance.randint(least, most)])
            for _, least, most in quick_recipe.BOUNDS
        ]
        recipe = quick_recipe.QuickRecipe(chance.choice([4, 5, 8, 14]), *numbers[1:])
        return Case(text * chance.randint(1, 3), recipe, table)

    return draw


@pytest.fixture(scope="session")
def any_text_to_sort():
    """Makes a text of one of the shapes that are hard for a suffix sort, or for the runs' coder."""

    def make(chance, longest):
        size = chance.choice([1, 2, 9, chance.randint(1, longest // 8), chance.randint(1, longest)])
        symbols = chance.sample(range(256), chance.choice([1, 2, 3, 70, 256]))
        text = bytes(chance.choices(symbols, k=size))
        match chance.randrange(5):
            case 0:
                text = text[: chance.randint(1, 30)] * size
            case 1:  # A Fibonacci word, which makes the deepest recursion.
                shorter, text = b"a", b"b"
                while len(text) < size:
                    shorter, text = text, text + shorter
            case 2:
                text = b"".join(bytes([byte]) * chance.choice([1, 2, 90]) for byte in text)
            case 3:  # Every other suffix is leftmost, which leaves no spare room.
                text = bytes(byte | 128 if at % 2 else byte & 7 for at, byte in enumerate(text))
        return text[:size]

    return make
