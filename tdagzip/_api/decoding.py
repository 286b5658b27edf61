"""Decodes blocks in order, several at once, within the limits."""

from collections.abc import Iterator
from functools import partial

from tdagzip._api.limits import Limits
from tdagzip._api.options import Options
from tdagzip._api.pipeline import Pipeline
from tdagzip.format.blocks import Block, decode_block


class Decoding(Pipeline[bytes]):
    """A pipeline whose jobs are blocks to decode."""

    def __init__(self, options: Options, limits: Limits) -> None:
        super().__init__(options)
        self._limits = limits
        self._prior = options.settings.prior

    def start(self, block: Block) -> Iterator[bytes]:
        """`run` for a block. If the block is refused, this raises before it is iterated."""
        memory = self._limits.memory_for(block)
        job = partial(decode_block, block, self._prior if block.header.prior else None)
        return self.run(job, block.header.size, lambda: memory)
