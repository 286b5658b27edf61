"""Writes docs/format/tables.md, the format's long tables, from the constants that decoders use.

Run it after adding a built-in recipe.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

from tdagzip.methods.mix.built_in import BUILT_IN
from tdagzip.methods.mix.common_successors import ROWS
from tdagzip.models.mix.recipe import BOUNDS, Recipe

PAGE = Path(__file__).resolve().parent.parent / "docs/format/tables.md"


def table(heading: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "\n".join(f"| {' | '.join(map(str, cells))} |" for cells in lines)


def numbers(recipes: Sequence[Recipe]) -> str:
    """A row for each number, in the order in which a recipe spells them, and a column a recipe."""
    columns = [recipe.numbers() for recipe in recipes]
    rows = (
        [f"`{name}`", *(column[place] for column in columns)]
        for place, (name, _, _) in enumerate(BOUNDS)
    )
    return table(["number", *range(len(recipes))], rows)


def contexts(recipes: Sequence[Recipe]) -> str:
    """A line for each of a recipe's selectors and contexts."""
    lines = ["recipe   i  fact  rate           history              mask"]
    for number, recipe in enumerate(recipes):
        for i, one in [*((0, one) for one in recipe.selectors), *enumerate(recipe.contexts, 1)]:
            masks = f"{one.history:016x}  {one.mask:016x}"
            lines.append(f"{number:6} {i:3} {one.fact:5} {one.rate:5}  {masks}")
    return "\n".join(lines)


def successors() -> str:
    return "\n".join(f"{ord(previous):02x}  {row.hex()}" for previous, row in sorted(ROWS.items()))


def page() -> str:
    return f"""\
# The format's tables

`scripts/make_format_tables.py` writes this page.

## Built-in recipes

Each column is a [recipe](mix-model.md#recipe), under its number.

{numbers(BUILT_IN)}

These are their selectors, where `i` is 0, and their contexts. The masks are in hexadecimal.

```text
{contexts(BUILT_IN)}
```

## The common table

Each line has a previous byte, then its row of [successors](mix.md#tables-of-successors), in
hexadecimal. Other bytes have empty rows.

```text
{successors()}
```
"""


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
