"""The recipes that a payload can name by number. They are part of the format: never change one.

Short streams use them, as spelling a recipe out takes about 100 bytes. Each kind has grades, for
the low levels to the high.
"""

from tdagzip.models.mix.names import all_named
from tdagzip.models.mix.recipe import Recipe

# Every number is stated, so that Recipe's own defaults can be tuned without changing the format.
_BASE = Recipe(
    contexts=(), selectors=(), table_bits=20, stride=0, cursors=1, chunk_bits=14,
    short_order=5, long_order=20, finder_bits=20, shortest_match=4, most_misses=12,
    gate=1000, gate_order=4, gate_bits=18,
    first_rates=(127, 60, 50, 36, 36, 28, 26), match_rate=4, knee=11761, drift=321, error_gain=9684,
    first_weight=2667, extra_rate=1176, final_rate=133, half_life=383,
)  # fmt: skip


def _grades(names: str, counts: tuple[int, ...], selector: str, base: Recipe) -> list[Recipe]:
    contexts = all_named(names)
    quick, *others = (
        base._replace(contexts=contexts[:count], first_weight=21000 // (count + 1))
        for count in counts
    )
    return [quick, *(recipe._replace(selectors=all_named(selector), gate=200) for recipe in others)]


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

_QUICK_START = _BASE._replace(gate_order=6, most_misses=3, knee=14000)
_FIELDS = all_named(
    "last1+up2+echo2:14 skeleton3:48 field_series+field_due+field_hits:14 last1+word"
    " last1+after_skeleton4:14 name+echo3:4 line_due+line_doubt+line_hits:4 last5:4"
    " name+up1+row_sames3+own_sames1:14 cell:4 last2+predicted:14 line_series+line_last:14 last0:14"
    " last2+over+over_right:14 row_left_size:4 last1+token+tag+closed_tag:4"
)
_FEW_FIELDS = _QUICK_START._replace(
    contexts=_FIELDS[:11], selectors=all_named("shape2"), short_order=6, long_order=24,
    gate=200, drift=300, first_weight=2833, extra_rate=1600, final_rate=177,
)  # fmt: skip
_ALL_FIELDS = _FEW_FIELDS._replace(
    contexts=_FIELDS, selectors=all_named("shape2 name shape1"),
    first_weight=2000, extra_rate=960, final_rate=106,
)  # fmt: skip
FIELDS = [_FEW_FIELDS, _ALL_FIELDS]
RICH_TEXT = _QUICK_START._replace(
    contexts=TEXT[-1].contexts + all_named(
        "last1+after_token2:4 last1+shape6:14 last1+after_skeleton1:14 last1+tag+token:4"
        " last1+after_one2:4 last1+after_two4:14"
    ),
    selectors=all_named("shape1 word2 shape3"),
    gate=60, drift=800, first_weight=1400, extra_rate=470, final_rate=53, half_life=150,
)  # fmt: skip
SMALL_TEXT = TEXT[1]._replace(table_bits=18)  # Clearing a larger table can take longer than coding.


def _word_grades(
    names: str, selectors: str, counts: tuple[tuple[int, int, int], ...], base: Recipe
) -> list[Recipe]:
    """A recipe for each count of contexts, count of selectors and gate.

    The inputs share the `base`'s weight, and the sets of weights share its rates.
    """
    return [
        base._replace(
            contexts=all_named(names)[:count],
            selectors=all_named(selectors)[:chosen],
            gate=gate,
            first_weight=base.first_weight // (count + 1),
            extra_rate=base.extra_rate // (chosen + 2),
            final_rate=base.final_rate // (chosen + 2),
        )
        for count, chosen, gate in counts
    ]


_WORDS_START = _QUICK_START._replace(first_weight=30000, extra_rate=1500, final_rate=266)
PROSE = _word_grades(
    "piece+nest:8 flow3:8 piece+before1:8 last1:2 last2+length:8 piece+outline4:2 last5:8"
    " last1+word last1+after_pair2:8 piece+before2:8 room+length:8 last0:32"
    " last1+over+indent:14 flow8:8 after_piece1:8 flow4:14 outline4+nest:8 last2:4"
    " piece+before1+before3:8 last1+after_piece2:8 last12 last2+before1 piece+clause_head:8",
    "room+begun outline2 last1 flow2 after_piece1 length",
    counts=((13, 3, 200), (15, 4, 60), (23, 6, 60)),
    base=_WORDS_START._replace(knee=12500, drift=400),
)
SOURCE = _word_grades(
    "last3:4 piece:14 last1+after_pair2:8 last1+margins+stops1:8 outline4+line_head+nest:14"
    " last1+tag+token:14 last8:8 last2+over+over_right:14 last0:48 last1+shape8:14 last2:32"
    " last5:14 last1+word:48 piece+before1:14 last1+after_token1:14 last1+indent+head:32"
    " last1+nest+stops1:14 after_piece1+after_pair1+after_three1+after_five1:8"
    " piece+before1+before2:14 gap+nest+stops2:8 last16:8 piece+line_head piece+outline4"
    " last1+room:8 last1+field+head:48",
    "nest+begun shape3 last1 after_piece1 outline2 shape1 gap+begun",
    counts=((13, 2, 200), (16, 4, 60), (25, 7, 60)),
    base=_WORDS_START._replace(drift=500, match_rate=12, half_life=600),
)

# Only these have abbreviations. To the first releases a higher one is damage, and not a new format.
ABBREVIATED = (*TEXT, *BINARY, *FIELDS, RICH_TEXT, SMALL_TEXT)
BUILT_IN = (*ABBREVIATED, *PROSE, *SOURCE)
SIDE_DATA = BINARY[0]._replace(table_bits=17)
