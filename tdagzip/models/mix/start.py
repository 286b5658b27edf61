"""What a model can know before its first byte. The twin of models/mix/start.h.

A blank model pays to learn that `q` is followed by `u`, and which of its inputs to trust. In a
short text that is much of the cost. A *start* brings both kinds of knowledge from other texts:

- **Frozen nodes.** The recipe's first contexts look these up, and they never learn. So they say
  what text is like in general, while the other contexts say what this text is like, and the mixer
  weighs the two. As nothing writes to them, all models share one table, and none has to copy it.
- **Rows** of lanes, which replace the first values of the weights and of the match model's nodes.

A frozen node takes 4 bits a lane. Its header is a grade, which tells how widely the context was
met, and selects weights as a hit history does.
"""

from collections.abc import Iterator
from struct import Struct
from typing import NamedTuple

from tdagzip.models.mix.integers import top_bits

WAYS = 8
BUCKET = Struct(f"<{WAYS}H{WAYS}Q")  # The checks, and then the nodes.
ROW = Struct("<BBH16b")  # A table, an input and a set, and then the high byte of each lane.
MATCH_NODES, BY_HITS, BY_ORDER, BY_SELECTOR = range(4)  # The tables. Each selector has one.

# The high byte of a lane, by its level. The steps widen, as few contexts are sure.
LOGITS = (0, 4, 9, 16, 26, 41, 63, 96, 0, -96, -63, -41, -26, -16, -9, -4)


class Start(NamedTuple):
    """The nodes of a recipe's first `frozen` contexts, and rows for its other tables."""

    frozen: int
    buckets: bytes
    rows: bytes

    def find(self, context_hash: int) -> tuple[int, list[int]]:
        """A context's grade and lanes. They are all 0 if the start lacks it."""
        # The top of the hash is scaled: the whole part is its bucket, and the fraction its check.
        place = top_bits(context_hash, 32) * (len(self.buckets) // BUCKET.size)
        bucket, check = place >> 32, place >> 16 & 0xFFFF
        fields = BUCKET.unpack_from(self.buckets, bucket * BUCKET.size)
        checks, nodes = fields[:WAYS], fields[WAYS:]
        node = nodes[checks.index(check)] if check in checks else 0
        # C unpacks this order with four shifts.
        levels = [node >> 16 * word + 4 * quarter & 15 for quarter in range(4) for word in range(4)]
        return levels[0], [LOGITS[level] << 8 for level in levels]

    def rows_for(self, table: int, inputs: int) -> Iterator[tuple[int, int, list[int]]]:
        """The input, set and lanes of each row of a table, for a model with so many inputs."""
        for own_table, number, chosen, *lanes in ROW.iter_unpack(self.rows):
            if own_table == table and number < inputs:
                # A row calls the match model 0, so that a recipe may have more contexts.
                yield (number - 1) % inputs, chosen, [lane << 8 for lane in lanes]
