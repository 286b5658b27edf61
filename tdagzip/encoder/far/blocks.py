"""Compresses a block with far copies."""

from functools import partial

from tdagzip import methods
from tdagzip.container.blocks import Block
from tdagzip.container.far.parts import Part, Parts
from tdagzip.container.markers import FAR, BlockHeader
from tdagzip.encoder.blocks import Cut, encode_block
from tdagzip.encoder.payloads import encode, model_in_context
from tdagzip.encoder.settings import Settings
from tdagzip.methods import in_context


def encode_far_block(cut: Cut, offset: int, settings: Settings) -> Block:
    """Compress the block that starts at `offset` in its frame."""
    assert cut.checksum is not None
    plain = partial(encode_block, cut.literals, offset, settings, cut.checksum)
    settings = settings._replace(prior=None)
    copies = Part.of(cut.copies, *encode(cut.copies, Settings(settings.level)))
    method, code = encode(cut.literals, settings) if cut.literals else (methods.STORED, b"")
    if cut.context and (model := model_in_context(cut.literals, cut.context, settings)):
        taught = in_context.encode(model, cut.literals, cut.context)
        if taught is not None and len(taught) < len(code):
            method, code = in_context.ID, taught
    payload = Parts(copies, Part.of(cut.literals, method, code)).pack()
    if len(cut.literals) == cut.size and (method != in_context.ID or len(payload) > cut.size):
        return plain()  # The base has not helped.
    return Block(BlockHeader(FAR, offset, cut.size, len(payload), cut.checksum), payload)
