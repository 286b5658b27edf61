"""For each kind of data, its contexts from most to least useful, and the numbers that suit it.

scripts/tune_mix.py finds them. A recipe made from a menu is spelled out in the payload, so these
may change freely.
"""

from tdagzip.formats.streams import CODES, Kind

# The contexts, the selectors, and the numbers that differ from a Recipe's own.
Menu = tuple[str, str, dict[str, int]]

_STRUCTURED = {
    "short_order": 8, "long_order": 24, "gate_order": 6, "gate_bits": 20, "most_misses": 3,
    "knee": 14000, "drift": 100, "first_weight": 26000, "extra_rate": 2400, "final_rate": 200,
}  # fmt: skip
_WORDS = {"gate_order": 6, "most_misses": 3, "first_weight": 28000}

MENUS: dict[Kind, Menu] = {
    Kind.PROSE: (
        "last3+word:8 last5:8 last2:8 last1+word+word2:8 last1+word last2+indent:8 last8:8"
        " last1+marks2:8 last4:2 word+word3:8 last1+after_token1:4 last1+shape6:4"
        " last1+over+indent:14 last1+tag+token:4",
        "last1 coarse2 shape3 indent",
        {"short_order": 8, "gate_order": 6},
    ),
    Kind.SOURCE: (
        "last3 last1+after_two2:8 last8:8 last1+word:48 last2+marks3:8 last16:8 last1+shape8:14"
        " last5:4 last2+over+over_right:14 last1+after_token1:14 last1+field+head:48"
        " last1+tag+token:14 skeleton6:4 last1+word+word2+word3:14 last1+indent+head:14"
        " last1+after_one2:4",
        "last1 shape3 coarse2 shape2",
        {"long_order": 24, "gate_order": 6, "half_life": 1200},
    ),
    Kind.MARKUP: (
        "last1+up2+echo2:14 last3:14 last1+after_token4:14 last1+after_skeleton1:14 last2+name:4"
        " line_due+line_doubt+line_hits:14 last1+word:48 name+echo3:14 skeleton6:4"
        " last1+token+tag+closed_tag:48 line_series+line_due+line_last:48"
        " digits+template+template_above:4 last1+name+echo2:14 last2+predicted:14"
        " field_series+field_last:4 last1+shape6:4 last1+after_two4:14 last16:4"
        " name+up1+row_sames3+own_sames1:14",
        "shape2 field_series template last1",
        _STRUCTURED,
    ),
    Kind.LINES: (
        "last1+up2+echo2:14 skeleton3:48 field_series+field_due+field_hits:14"
        " last1+after_skeleton4:14 last5:4 line_series+line_last:14 last1+name_token:14"
        " cell_above:14 row_left_size:48 name+up1+row_sames3+own_sames1:14 last1+after_token2:14"
        " last1+template:4 last3+predicted:14 last2+over+over_right:14 last1+shape8:4"
        " row_first_size:14 line_due+line_doubt+line_hits:4 last1+after_one2:14 row_first:14"
        " cell_left:14 name+echo3:14 field_series+field_last:14",
        "shape3 field_series name+up_misses1 shape1",
        _STRUCTURED,
    ),
    Kind.DNA: (
        "last1+over:2 last11:5 last6:5 last9:5 last2+indent:5 last13:5 last4+predicted:5 last1:5"
        " last4:5 last8:5",
        "indent coarse2",
        {
            "short_order": 0,
            "long_order": 12,
            "shortest_match": 8,
            "most_misses": 18,
            "gate": 300,
            "gate_order": 1,
            "knee": 14000,
            "drift": 800,
        },
    ),
    Kind.QUALITIES: (
        "last2+indent:5 last1+fast16:2 indent:2 last0:14 coarse4:2 last8:14 last1+indent:2"
        " last1+over:2",
        "indent last1",
        {"short_order": 0, "long_order": 24, "gate_order": 3, "table_bits": 18, "final_rate": 60},
    ),
    Kind.UTF16: (
        "last4:8 last8 last2+parity last16:8 last1+parity back2+back4+back6+parity:2"
        " after_one1+after_two1:8 last10:2 last2+predicted:8",
        "coarse2",
        {"gate_order": 3, "most_misses": 18, "knee": 14000},
    ),
    Kind.BINARY: (
        "last2 back3+back4:48 last1:48 last3:8 last0:48 back5+back6+back7+back8 last1+predicted"
        " last5:8 coarse3:48 last1+marks2:2 back4+back8 after_one1+after_two1:48 after_two3:48"
        " last1+shape6:14 back2+back4:48 last2+predicted:14 last4:8 back2:48 last16:4",
        "coarse2 marks2 shape1 last0",
        {"short_order": 8, "long_order": 12, "drift": 100, "extra_rate": 2000},
    ),
    Kind.X86: (
        "last1+x86_place x86_all+x86_ops1+x86_modrm_before x86_op:48 x86_all+x86_ops4 last3"
        " after_one1+after_two1 x86_all+x86_ops2 back5+back6+back7+back8+x86_place:8"
        " back3+back4+x86_place:48 last1+predicted last2+x86_place:48 back4+back5+x86_op:14"
        " last2+x86_all+x86_ops2:4 back2+x86_op:4 x86_op+x86_ops3:14 x86_all+x86_ops1:4",
        "x86_op x86_place+x86_ops1 back2 x86_place",
        {"short_order": 6, "long_order": 0, "drift": 100, "half_life": 1200, "knee": 14000},
    ),
    Kind.ARM64: (
        "arm_op:48 arm_all+arm_destination+arm_ops1 arm_all+arm_ops4 last2+arm_place:48"
        " back4+arm_op back4+back8+arm_place:48 back2+back3+arm_place:8 last1+predicted"
        " back5+back6+back7+back8+arm_all:8 last2+after_two2 back3+back7+arm_op last4+arm_place"
        " last1+arm_place:48",
        "arm_op",
        {"gate_order": 6, "drift": 100},
    ),
    Kind.WASM: (
        "wasm_stack2 last2+wasm_op:48 wasm_op+wasm_ops4 last1+wasm_op:48 last4"
        " back5+back6+back7+back8+wasm_op:48 last2+after_two2 back2+back3+wasm_op:48"
        " last1+predicted last2+wasm_stack4:2 wasm_op+wasm_locals2:48",
        "wasm_stack1",
        {"short_order": 8, "knee": 14000, "drift": 100},
    ),
    Kind.TABLES: (
        "last1+quarter:48 back2+back3+back4:48 after_two3 back4+back8+quarter:48 last3:8"
        " coarse2:48 last12:8 quarter:48 last2+predicted last1+word:8 coarse3+column:8",
        "coarse1+quarter",
        {
            "stride": 8,
            "short_order": 8,
            "gate_order": 6,
            "knee": 14000,
            "drift": 100,
            "extra_rate": 2000,
            "final_rate": 250,
            "most_misses": 24,
        },
    ),
    Kind.RECORDS: (
        "last2 back1+back4 back5+back6+back7+back8 after_two3:8 coarse3:48 last1+above:48 last6:8"
        " back2 last1+quarter after_one1+after_two1:8 last5:48 last8:2 last1+predicted",
        "coarse2",
        {"short_order": 4, "long_order": 0, "gate_order": 3, "most_misses": 24, "final_rate": 250},
    ),
    Kind.SAMPLES: (
        "phase+fast1+around1:2 last1+above:4 back2+back4:8 last1+phase+around1:8"
        " phase+fast1+slow1:2 coarse2+phase+slow1:8 column:8",
        "phase",
        {
            "long_order": 0,
            "finder_bits": 16,
            "table_bits": 16,
            "final_rate": 40,
            "error_gain": 2000,
        },
    ),
}

# The highest levels take these instead, which have the facts of models/mix/words.py.
WORD_MENUS: dict[Kind, Menu] = {
    Kind.PROSE: (
        "piece+nest:20 flow3:8 last5:8 piece+before1:8 last2:2 last1+room:2 piece+outline4:2"
        " last1+word:48 piece+before1+before2:8 last4:2 piece+before2:8 last1+over+indent:14"
        " flow8:8 last1+after_piece2:8 last1+outline4+nest:4 piece+clause_head:8 last2+before1"
        " piece+before1+before3:8 last1+shape6:4 last2+length:8 last0:48",
        "room+begun last1 outline4 before1 flow2 last1+nest+begun",
        _WORDS | {"short_order": 6, "final_rate": 250},
    ),
    Kind.SOURCE: (
        "last3:14 last1+after_token1:14 last1+margins+stops1:8 skeleton6:4 last1+word:48 last8:8"
        " outline4+line_head+nest:14 piece+before1+before2:14 last1+shape8:14 last5:4"
        " last1+letters5+span:4 last2+over+over_right:14 last1+after_two2:8 last16:8 piece:32"
        " last1+tag+token:14 letters4+gap:8 last2:14 last0:48 last12:8"
        " after_piece1+after_pair1+after_three1+after_five1:8 gap+nest+stops2:8"
        " last1+after_one2:4 last1+field+head:48",
        "shape3 letters1+span gap+begun nest+begun last1 after_piece1",
        _WORDS | {"long_order": 24, "half_life": 1200, "knee": 13000},
    ),
}

# `-e` goes on with these, once a kind's own run out. Each gains little.
MORE_FOR_TEXT = (
    "last1:8 last2:8 last3:8 last4:4 last6:4 last12:4 last1+word last1+word+word2:8"
    " last1+word+word3:8 last2+marks3:8 last1+predicted:8 last1+shape6:4 skeleton3:14"
    " last1+after_skeleton1:14 last1+tag+token:14 skeleton6:14 last1+after_two4:14"
    " last1+token+token_before:14 last1+closed_tag+token:14 last1+after_token4:14 last16:4"
    " last2+over+over_right:14 last1+indent+head:14 last1+template:14 last0:48",
    "last1 shape2 confidence marks2 last0 predicted",
)
MORE_FOR_BINARY = (
    "last1:48 last2 last3:8 last4:8 last6:8 last8:4 last12:4 back2:48 back3:48 back4:48 back2+back3"
    " back1+back3 back2+back4:48 back4+back8:14 last2+predicted:14 last3+predicted:14"
    " last1+after_two2 last1+after_one2 last1+shape6:14 last1+after_skeleton1:14 last1+word",
    "last1 confidence back2 predicted last0 back3",
)
COMPLETE = (Kind.DNA, Kind.QUALITIES, Kind.SAMPLES)  # These gain nothing from more.

# Following fields takes as long as several contexts. So at the levels that do not,
# markup takes the menu of source code, and lines take this.
PLAIN_LINES: Menu = (
    "last2+field:48 last2+over+over_right:8 last4:90 last1+word:90 last1+predicted:8",
    "",
    {"short_order": 6, "long_order": 24, "gate_order": 6, "most_misses": 6, "drift": 100},
)

# Following x86's instructions takes about as long as a context, which shows where there are few.
# So levels 3 to 5 give one up for it, and levels 1 and 2 have these two in its place.
PLAIN_X86 = "last2 back1+back3"

# Up to level 3, these kinds' long finder takes more time than it is worth.
SHORT_MATCHES = (Kind.PROSE, Kind.BINARY, Kind.TABLES, *CODES)

# Cursors hide the wait for memory, but they break matches up. Only these kinds lose under 0.5% to
# four of them.
SHORT_SIGHTED = (Kind.PROSE, Kind.BINARY)

# These live on matches and on the rows above. So they have the fewest cursors.
LONG_MATCHES = (Kind.SOURCE, Kind.MARKUP, Kind.LINES)
