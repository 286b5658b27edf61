"""For each kind of data, its contexts from most to least useful, and the numbers that suit it.

scripts/tune_mix.py finds them. A recipe made from a menu is spelled out in the payload, so these
may change freely.
"""

from tdagzip.transforms.streams import CODES, Kind

# The contexts, the selector, and the numbers that differ from a Recipe's own.
Menu = tuple[str, str, dict[str, int]]

MENUS: dict[Kind, Menu] = {
    Kind.PROSE: (
        "last3+word:8 last5:8 last2:8 last1+word+word2:8 last1+word last2+indent:8 last8:8"
        " last1+marks2:8 last4:2 word+word3:8 last2+marks3:8 over+indent:8 last3",
        "last1",
        {"short_order": 8, "gate_order": 6},
    ),
    Kind.MARKUP: (
        "last3 last1+after_two2:8 last8:8 last1+word:48 last2+marks3:8 last16:8 last2+word+word2:8"
        " last1+predicted:8 last1+marks2:8 last1+after_one2:8 last2+over+over_right:8 last5:2"
        " word+word2+word3:8",
        "last1",
        {"long_order": 24, "gate_order": 6, "half_life": 1200},
    ),
    Kind.LINES: (
        "last2+field:48 last2+over+over_right:8 last4:90 last1+word:90 last1+predicted:8"
        " over+indent:8 last12:8 last1+after_two2:8 last1+marks2:2 last5:2 last3:8"
        " last1+word+word2:2",
        "field",
        {"short_order": 6, "long_order": 24, "gate_order": 6, "most_misses": 6, "drift": 100},
    ),
    Kind.DNA: (
        "last1+over:2 last11:8 last4:2 last1:8 last6:8 last2+indent:8",
        "coarse2",
        {"short_order": 8, "gate_order": 1, "drift": 800},
    ),
    Kind.UTF16: (
        "last4:8 last8 last2+parity last16:8 last1+parity back2+back4+back6+parity:2"
        " after_one1+after_two1:8 last10:2 last2+predicted:8",
        "coarse2",
        {"gate_order": 3, "most_misses": 18, "knee": 14000},
    ),
    Kind.BINARY: (
        "last2 back3+back4:48 last1:48 last3:8 last0:48 back5+back6+back7+back8 last1+predicted"
        " last5:8 coarse3:48 last1+marks2:2 back4+back8",
        "coarse2",
        {"short_order": 8, "long_order": 12, "drift": 100, "extra_rate": 2000},
    ),
    Kind.X86: (
        "last1+x86_place x86_all+x86_ops1+x86_modrm_before x86_op:48 x86_all+x86_ops4 last3"
        " after_one1+after_two1 x86_all+x86_ops2 back5+back6+back7+back8+x86_place:8"
        " back3+back4+x86_place:48 last1+predicted last2+x86_place:48",
        "x86_op",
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

# The fastest level has one context. These take less work than their menus' first, and each has at
# most one finder: with none, the repeats transform alone finds the repeats.
QUICKEST: dict[Kind, tuple[str, dict[str, int]]] = {
    Kind.PROSE: ("last4:8", {"short_order": 0, "long_order": 0, "table_bits": 14}),
    Kind.MARKUP: ("last3", {"short_order": 0, "long_order": 12, "most_misses": 2}),
    Kind.LINES: (
        "last4:8",
        {"short_order": 0, "long_order": 16, "gate_order": 4, "table_bits": 14},
    ),
    Kind.DNA: ("last4:2", {"short_order": 0}),
    Kind.UTF16: ("last4:8", {"short_order": 0, "long_order": 16}),
    Kind.BINARY: (
        "last2",
        {"short_order": 6, "long_order": 0, "most_misses": 2, "cursors": 3, "table_bits": 14},
    ),
    Kind.X86: ("last2", {"short_order": 0, "long_order": 0, "table_bits": 14}),
    Kind.ARM64: ("arm_op", {"short_order": 6, "long_order": 0, "table_bits": 14}),
    Kind.WASM: ("last2", {"short_order": 6, "long_order": 0, "most_misses": 2, "table_bits": 14}),
    Kind.TABLES: ("last2", {"short_order": 4, "long_order": 0, "most_misses": 2, "table_bits": 14}),
    Kind.RECORDS: ("last2", {"short_order": 6, "most_misses": 12, "table_bits": 13}),
    Kind.SAMPLES: ("last1:2", {"table_bits": 10, "finder_bits": 10, "gate_bits": 10}),
}

# Following x86's instructions takes about as long as a context, which shows where there are few.
# So levels 3 to 5 give one up for it, and level 2 has these two in its place.
PLAIN_X86 = "last2 back1+back3"

# Up to level 3, these kinds' long finder takes more time than it is worth.
SHORT_MATCHES = (Kind.PROSE, Kind.BINARY, Kind.TABLES, *CODES)

# These kinds live on matches, which a second cursor breaks up. From level 6 they have one.
LONG_MATCHES = (Kind.MARKUP, Kind.LINES)
