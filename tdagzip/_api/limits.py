"""Refuses a block, before it is decoded, if it would take too much memory or give too much."""

from __future__ import annotations

import sys
import warnings
from typing import TYPE_CHECKING

from tdagzip._api.resources import DEFAULT_MEMORY_LIMIT, free_memory
from tdagzip.container.blocks import Block, memory_to_decode
from tdagzip.container.markers import BlockHeader
from tdagzip.errors import LimitError

if TYPE_CHECKING:
    from tdagzip._api.options import Options

_UNNOTICED = 32 << 20  # A window this small is kept without asking the system what is free.


class Limits:
    """The limits on one stream, with the output that it has claimed so far."""

    def __init__(self, options: Options) -> None:
        given = options.memory_limit
        self.memory = DEFAULT_MEMORY_LIMIT if given is None else given
        self._most_output = options.max_output
        self._prior = options.primed
        self._output = 0
        self._greatest_need = 0
        self._free: int | None = None

    def admit(self, header: BlockHeader) -> None:
        """Count a block's output. This is all that can be checked before its payload is read."""
        self.count(header.size)
        # A payload that fits is read first, so that the error can give the block's whole need.
        self._check_memory(header.payload_size, "more than ")

    def count(self, size: int) -> None:
        """Count output that is about to be made."""
        self._output += size
        if self._most_output is not None and self._output > self._most_output:
            message = f"the output would pass the limit of {self._most_output:,} bytes"
            raise LimitError(message, "max_output")

    def memory_for(self, block: Block) -> int:
        """The memory that `block` needs, if that is within the limit."""
        need = memory_to_decode(block)
        if self._prior and self._prior.id == block.header.prior:
            need += self._prior.memory
        self._check_memory(need)
        self._greatest_need = max(self._greatest_need, need)
        return need

    def window_room(self, held: int) -> int:
        """How much of a window may be in memory, now that `held` bytes are. The rest is in a file.

        It has what the blocks leave of the limit, but only half of what the machine has free.
        """
        room = self.memory - self._greatest_need
        if held < _UNNOTICED:
            return room
        if self._free is None:
            self._free = free_memory() or sys.maxsize
        return min(room, _UNNOTICED + self._free // 2)

    def _check_memory(self, need: int, more: str = "") -> None:
        if need > self.memory:
            raise LimitError(
                f"a block needs {more}{_amount(need)} of memory, "
                f"and the limit is {_amount(self.memory)}"
            )


def warn_if_over_default(block: Block) -> Block:
    """Tell the writer now, rather than the reader later. Returns `block`."""
    if (need := memory_to_decode(block)) > DEFAULT_MEMORY_LIMIT:
        gibibytes = -(-need >> 30)
        message = f"decompressing this will need the memory limit raised to {gibibytes} GiB"
        warnings.warn(message, stacklevel=1)
    return block


def _amount(size: int) -> str:
    """Rounded up, so that the amount that a message names is enough."""
    return f"{size:,} bytes" if size < 1 << 20 else f"{-(-size >> 20):,} MiB"
