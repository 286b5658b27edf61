"""Priors: a `mix` model that has read some samples before it meets a record.

encoder/training.py chooses the samples and the recipe. stored.py lays them out as a file, in which
each sample is coded by the model that has read those before it. So decoding the file rebuilds the
model (learner.py), and primed.py lends that model to one record after another.
"""

from typing import Protocol

# Both are part of the format.
PRIOR_ID_LENGTH = 4
LONGEST_PRIMED = 1 << 18  # A longer block has enough of its own to learn from.


class PrimedModel(Protocol):
    """What a block needs of a prior. primed.py has it, and loads only if one is used."""

    id: bytes
    has_start: bool

    @property
    def memory(self) -> int: ...
    def encode(self, text: bytes, room: int) -> bytes | None: ...
    def decode(self, code: bytes, size: int) -> bytes: ...
