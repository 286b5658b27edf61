"""The habits of a deflate encoder, as far as they can be told from its output."""

from typing import NamedTuple

from tdagzip.formats.deflate.syntax import LONGEST, WINDOW


class Style(NamedTuple):
    """How an encoder finds and chooses matches. With the right one, zlib needs no correction."""

    hashed: int  # A match is sought among the places whose first 3 or 4 bytes hash alike.
    hash_bits: int
    chain: int  # How many of those places are tried, nearest first.
    nice: int  # A match this long ends the search.
    lazy: int  # A shorter match gives way to a longer one that starts a byte later.
    good: int  # From this length, that second search tries only a quarter as many places.
    noted: int  # The places inside a longer match are never tried.
    shortest: int
    reach: int
    reach_of_three: int  # For a match of three bytes.
    loose: int  # 1 if predictions often fail, so that it pays to learn where.


# The least and greatest value of each. They are part of the format.
BOUNDS = (
    (3, 4),
    (8, 16),
    (0, 4096),
    (8, LONGEST),
    (0, LONGEST),
    (0, LONGEST),
    (0, LONGEST),
    (3, 6),
    (0, WINDOW),
    (0, WINDOW),
    (0, 1),
)
