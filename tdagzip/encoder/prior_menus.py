"""The recipes that training tries. A prior spells its recipe out, so these may change freely."""

from tdagzip.methods.mix.built_in import BINARY
from tdagzip.models.mix.names import all_named
from tdagzip.models.mix.recipe import Recipe


def _contexts(names: str) -> Recipe:
    return Recipe(all_named(names), all_named("last1"), gate=200, long_order=24)


# Source and prose, where each record has words of its own, so the nodes stay quick to learn.
_TEXT = _contexts(
    "last1+word last3 last1+marks2:8 last2+over+over_right word:8 last1+predicted"
    " last1+indent+head marks3:6 last1+after_two2:6 last2+word+word2:6 last2+marks3:6"
    " last1+shape6:6 last4:6 last1+after_token1:6 last1+tag+token:6"
)._replace(
    short_order=4, most_misses=20, gate_order=6, match_rate=26, knee=16383, drift=288,
    first_weight=1875, extra_rate=254, final_rate=213, half_life=942,
)  # fmt: skip

# Fixed fields with random values, such as ids and times, which quick learning would only chase.
_FIELDS = _contexts(
    "last1+word:5 last1+marks2:2 last2+over+over_right:5 last5:2 word:2 last0:2 last1+predicted:5"
    " last1+indent+head:5 last1+field+marks1:3 last2+marks3:3 field+marks2:3 coarse4:6"
    " last1+marks3:6"
)._replace(
    shortest_match=6, most_misses=8, gate_order=3, match_rate=2, knee=14000, drift=800,
    first_weight=1500, extra_rate=706, final_rate=29, half_life=613,
)  # fmt: skip

# Rows and objects, whose fields predict each other.
_ROWS = _FIELDS._replace(
    contexts=all_named(
        "last1+word:5 skeleton3:5 last1+name_token:5 last5:2 cell:3 last2+marks3:3"
        " last1+predicted:5 name+echo3:3 cell_left:5 last1+template:4 row_first:5"
        " last1+tag+token:5 last1+shape4:3"
    ),
    selectors=all_named("shape2"),
)

_TABLE_BITS = 18  # 16 MiB. Twice that makes records under 1% smaller.
RECIPES = [
    recipe._replace(table_bits=_TABLE_BITS) for recipe in (_TEXT, _FIELDS, _ROWS, BINARY[-1])
]
