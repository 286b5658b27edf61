"""The `alz` method: Active LeZi with real escapes. docs/format/alz.md specifies it."""

from tdagzip.methods.parameters import Parameter

# methods/alz/codec.c gets their numbers in this order, and has room for a window of 32.
PARAMETERS = (
    Parameter("max_window", "The most bytes in the window: the order plus 1.", 6, 1, 32),
    Parameter("max_nodes", "The most nodes in the trie.", 4_000_000, 1_000, 16_000_000),
)
