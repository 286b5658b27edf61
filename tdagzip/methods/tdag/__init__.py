"""Laird's TDAG as a compressor: its settings. docs/format/tdag.md specifies it."""

from tdagzip.methods.parameters import MILLION, Parameter

_SWITCH = ("no", "yes")

# methods/tdag/codec.c takes their numbers in this order.
PARAMETERS: tuple[Parameter, ...] = (
    Parameter("max_height", "The height of the deepest node, H.", 15, 1, 255),
    Parameter(
        "theta",
        "A higher one gives fewer nodes children.",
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
    Parameter(
        "theta_of",
        "Hold a node's visits against theta times its sample, or times all the input so far.",
        0,
        choices=("sample", "input"),
    ),
    Parameter(
        "blend",
        "Predict from all contexts at once, with no escapes. Implied by the arithmetic coder.",
        0,
        choices=_SWITCH,
    ),
)
FIRST_PARAMETERS = PARAMETERS[:9]  # Those that method 2 can state.

_BLENDED_NODES = 8 * MILLION  # A block of prose or of a table needs up to about this many.
_OF_ESCAPES = ("escape", "min_count")


def implied(coder: str, given: dict[str, int]) -> dict[str, int]:
    """What was given, and what follows: arithmetic coding blends, unless escapes were asked for."""
    escapes = [name for name in _OF_ESCAPES if name in given]
    if not given.get("blend", coder == "arithmetic" and not escapes):
        return given
    if coder != "arithmetic":
        raise ValueError("a blend needs the arithmetic coder")
    if escapes:
        raise ValueError(f"a blend has no escapes, so it takes no {escapes[0]}")
    return {"blend": 1, "max_nodes": _BLENDED_NODES} | given
