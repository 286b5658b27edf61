"""The parameters of a deflate encoder, in zlib's terms, as far as its output shows them."""

from typing import NamedTuple

from tdagzip.formats.deflate.syntax import LONGEST, WINDOW


class Parameters(NamedTuple):
    """How an encoder finds and chooses matches. With the right ones, zlib needs no correction."""

    hash_bytes: int  # A match is sought among the places whose first 3 or 4 bytes hash alike.
    hash_bits: int
    chain: int  # How many of those places are tried, nearest first.
    nice: int  # A match this long ends the search.
    lazy: int  # A shorter match gives way to a longer one that starts a byte later.
    good: int  # From this length, that second search tries only a quarter as many places.
    max_insert: int  # The places inside a longer match are never tried.
    min_match: int
    max_distance: int
    too_far: int  # The greatest distance for a match of three bytes.
    loose: int  # 1 if predictions often fail, so that it pays to learn where.


# The least and greatest value of each. They are part of the format.
BOUNDS = (
    (3, 4), (8, 16), (0, 4096), (8, LONGEST), (0, LONGEST), (0, LONGEST), (0, LONGEST), (3, 6),
    (0, WINDOW), (0, WINDOW), (0, 1),
)  # fmt: skip
