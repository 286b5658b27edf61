"""The recipe of the `quick` model for each kind of data. A payload spells it out."""

from tdagzip.formats.streams import Kind
from tdagzip.models.quick.recipe import QuickRecipe

_BYTES_A_NODE_BITS = 4  # A table needs no more than a node for every 8 to 16 bytes.

_TEXT = QuickRecipe(finder_order=8, child_matches=1, most_misses=1, parent_share=2048, caution=4)
_CODE = QuickRecipe(parent_order=0, child_order=2, finder_order=8, child_matches=1)
_UNMATCHED = QuickRecipe(parent_order=2, child_order=5, parent_share=2048)

# A finder takes a third of the time, so kinds that gain little from one have none.
_RECIPES: dict[Kind, QuickRecipe] = {
    Kind.PROSE: _UNMATCHED,
    Kind.SOURCE: _TEXT,
    Kind.MARKUP: _TEXT,
    Kind.LINES: _TEXT._replace(table_bits=16, most_misses=8, parent_share=8192),
    Kind.DNA: _UNMATCHED._replace(child_order=4, parent_share=8192, caution=12),
    Kind.QUALITIES: _UNMATCHED._replace(parent_order=1, child_order=2, caution=24),
    Kind.UTF16: _TEXT._replace(position_bits=1),
    Kind.BINARY: _TEXT._replace(child_order=3, finder_order=4, child_matches=0, most_misses=2),
    Kind.X86: _CODE,
    Kind.ARM64: _CODE._replace(position_bits=2),
    Kind.WASM: _CODE,
    Kind.TABLES: _CODE._replace(finder_order=5, most_misses=4, position_bits=1, parent_share=8192),
    Kind.RECORDS: _CODE._replace(finder_order=5, most_misses=8, caution=4),
    Kind.SAMPLES: _CODE._replace(
        table_bits=16, parent_order=1, position_bits=1, parent_share=16384, caution=24
    ),
}


def quick_recipe_for(kind: Kind, size: int) -> QuickRecipe:
    """The recipe for a stream of `size` bytes, with no more table than that can use."""
    recipe = _RECIPES[kind]
    enough = size.bit_length() - _BYTES_A_NODE_BITS
    return recipe._replace(table_bits=min(recipe.table_bits, enough))
