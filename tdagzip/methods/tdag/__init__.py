"""Laird's TDAG as a compressor: its settings. docs/format/tdag.md specifies it."""

from tdagzip.methods.parameters import MILLION, Parameter

_SWITCH = ("no", "yes")

# methods/tdag/codec.c takes their numbers in this order.
PARAMETERS: tuple[Parameter, ...] = (
    Parameter("max_height", "The height of the deepest node, H.", 15, 1, 255),
    Parameter(
        "theta",
        "The least probability of a node that may have children.",
        2000,
        0,
        MILLION,
        millionths=True,
    ),
    Parameter("sample_size", "Judge nodes of height h on h times N bytes.", 10, 1, MILLION),
    Parameter("min_count", "Predict only from contexts seen this often.", 2, 1, MILLION),
    Parameter("eager", "Extend a node before it is judged.", 1, choices=_SWITCH),
    Parameter("recheck", "Judge a refused node again at each visit.", 1, choices=_SWITCH),
    # The root and its 256 children come first, and the C trie names a node in 24 bits.
    Parameter("max_nodes", "Stop growing the tree at this many nodes.", 4 * MILLION, 257, 1 << 24),
    Parameter("freeze_after", "Stop learning after this many bytes; 0 is never.", 0, 0, 1 << 30),
    Parameter(
        "escape",
        "Where a byte goes that its context has not seen: to the root or to the next shorter one.",
        0,
        choices=("root", "shorter"),
    ),
)
