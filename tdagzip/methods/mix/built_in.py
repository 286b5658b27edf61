"""The recipes that a payload can name by number. They are part of the format: never change one.

Short streams use them, as spelling a recipe out takes about 100 bytes. There are three grades of
each kind, for the low, middle and high levels.
"""

from tdagzip.models.mix.names import named
from tdagzip.models.mix.recipe import Context, Recipe

# Every number is stated, so that Recipe's own defaults can be tuned without changing the format.
_BASE = Recipe(
    contexts=(), selector=Context(0, 0, 0, 0), table_bits=20, stride=0, cursors=1, chunk_bits=14,
    short_order=5, long_order=20, finder_bits=20, shortest_match=4, most_misses=12,
    gate=1000, gate_order=4, gate_bits=18,
    first_rates=(127, 60, 50, 36, 36, 28, 26), match_rate=4, knee=11761, drift=321, error_gain=9684,
    first_weight=2667, extra_rate=1176, final_rate=133, half_life=383,
)  # fmt: skip


def _grades(names: str, counts: tuple[int, ...], selector: str, base: Recipe) -> list[Recipe]:
    contexts = tuple(map(named, names.split()))
    quick, *others = (
        base._replace(contexts=contexts[:count], first_weight=21000 // (count + 1))
        for count in counts
    )
    return [quick, *(recipe._replace(selector=named(selector), gate=200) for recipe in others)]


TEXT = _grades(
    "last1+word last3 last1+marks2:8 last2+over+over_right last5:8 word:8 last0:8 last2:8"
    " last1+word+word2:8 word+word2+word3:8 last1+predicted last12:48 last1+indent+head",
    counts=(3, 9, 13),
    selector="last1",
    base=_BASE._replace(gate_order=6, knee=14000, drift=800),
)
BINARY = _grades(
    "last2 back4 last1:48 back2+back3:48 after_two3 back1+back3+back4:2 coarse2"
    " back5+back6+back7+back8:48 last1+after_one2 last1+predicted:8 back4+back8 last3",
    counts=(3, 8, 12),
    selector="coarse2",
    base=_BASE._replace(long_order=0, half_life=1200),
)
BUILT_IN = (*TEXT, *BINARY)
SIDE_DATA = BINARY[0]._replace(table_bits=17)
