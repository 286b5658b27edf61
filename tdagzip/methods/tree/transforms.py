"""Every transform that a tree can hold: its own two, which suit any data, and the formats'."""

from tdagzip.formats import FORMATS
from tdagzip.formats.transform import Transform

SPLIT = Transform(1, "split", structural=True, parent="tdagzip.methods.tree")
REPEATS = Transform(2, "repeats", structural=True, parent="tdagzip.methods.tree")

TRANSFORMS = (SPLIT, REPEATS, *FORMATS)
BY_ID = {transform.id: transform for transform in TRANSFORMS}
