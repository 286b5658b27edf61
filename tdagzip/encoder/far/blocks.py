"""Compresses a block with far copies.

Literals that have a reference are unpacked, and their contents are compressed as a patch against
it. That patch is a block like any other, so a zip in a .tar.gz gets a reference of its own.
"""

import sys
from functools import partial

from tdagzip import methods
from tdagzip.coders.varint import pack_numbers
from tdagzip.container.blocks import Block
from tdagzip.container.far.base import Base
from tdagzip.container.far.parts import MOST_NESTING, NESTED, Nest, Part, Parts
from tdagzip.container.markers import FAR, BlockHeader
from tdagzip.encoder import drafts, unpacking
from tdagzip.encoder.blocks import Cut, Reference, encode_block
from tdagzip.encoder.cutter import LONGEST_SPAN, Cutter, Cutting
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.payloads import encode, model_in_context
from tdagzip.encoder.recipes import model_for
from tdagzip.encoder.settings import Settings
from tdagzip.formats.streams import UNKNOWN, Kind, Stream, StreamType
from tdagzip.methods import in_context
from tdagzip.methods.stored import AS_IS
from tdagzip.methods.tree import payload as trees

# A nested patch must copy this fraction of its bytes, or the copies only break up their context.
_LEAST_COPIED = 16
# Rows that a patch leaves of a picture are lost to its model. So if the patch has more than this
# fraction of the packed bytes, doing without it is tried too.
_DOUBTFUL_FRACTION = 8
# Beyond this, a nested patch learns from a context only in the time that its copies have saved.
_FREE_CONTEXT = 2 << 20
_SAMPLE, _SAMPLE_LEVEL = 1 << 16, 1  # On which the forms of corrections are compared.


def encode_far_block(cut: Cut, offset: int, settings: Settings) -> Block:
    """Compress the block that starts at `offset` in its frame."""
    assert cut.checksum is not None
    parts = _parts(cut, settings._replace(prior=None), 0)
    payload = parts.pack()
    has_helped = parts.literals.method in (in_context.ID, NESTED) and len(payload) <= cut.size
    if len(cut.literals) == cut.size and not has_helped:
        if settings.prior or parts.literals.method >= in_context.ID:
            return encode_block(cut.literals, offset, settings, cut.checksum)
        method, payload = parts.literals.method, parts.literals.payload
        return Block(BlockHeader(method, offset, cut.size, len(payload), cut.checksum), payload)
    return Block(BlockHeader(FAR, offset, cut.size, len(payload), cut.checksum), payload)


def _parts(cut: Cut, settings: Settings, depth: int) -> Parts:
    return Parts(_copies(cut, settings), Part.of(cut.literals, *_literals(cut, settings, depth)))


def _copies(cut: Cut, settings: Settings) -> Part:
    if not cut.corrections:
        return _listed(cut.copies, settings)

    def cost(form: bytes) -> int:
        sample = form[max(len(form) - _SAMPLE, 0) // 2 :][:_SAMPLE]
        return len(_as_binary(sample, _SAMPLE_LEVEL).payload)

    numbers = pack_numbers([len(cut.copies)]) + cut.copies + min(cut.corrections, key=cost)
    return _as_binary(numbers, settings.level).as_corrected()


def _as_binary(data: bytes, level: int) -> Part:
    """The planner would take stretches of corrections for other kinds, and lose by it."""
    tree = drafts.finish(Stream(StreamType(Kind.BINARY), data), partial(model_for, level=level))
    code = trees.pack(tree)
    return Part.of(
        data, *((methods.TREE, code) if len(code) < len(data) else (methods.STORED, data))
    )


def _listed(numbers: bytes, settings: Settings) -> Part:
    return Part.of(numbers, *encode(numbers, Settings(settings.level)))


def _literals(cut: Cut, settings: Settings, depth: int) -> tuple[int, bytes]:
    """The best method for the literals, and its code."""
    if not cut.literals:
        return methods.STORED, b""
    found = []
    if cut.reference and (nested := _nested(cut, cut.reference, settings, depth)):
        share = _DOUBTFUL_FRACTION if cut.reference.has_pictures else 1
        if share * len(nested) < len(cut.literals):
            return NESTED, nested
        found.append((NESTED, nested))
    found.append(encode(cut.literals, settings))
    is_slow = depth and len(cut.context) + 2 * len(cut.literals) > cut.size + _FREE_CONTEXT
    learns = cut.context and not is_slow
    model = model_in_context(cut.literals, cut.context, settings) if learns else None
    if model and (taught := in_context.encode(model, cut.literals, cut.context)) is not None:
        found.append((in_context.ID, taught))
    return min(found, key=lambda pair: len(pair[1]))


def _nested(cut: Cut, reference: Reference, settings: Settings, depth: int) -> bytes | None:
    draft = unpacking.inflate(cut.literals, settings, pictures=reference.has_pictures)
    *others, (_, contents) = drafts.streams_of(draft)
    if not others or not contents:
        return None
    inner = _patch(contents, reference.text, settings, opens=depth + 1 < MOST_NESTING)
    if inner is None:
        return None
    inner = inner._replace(context=cut.context + inner.context)
    parts = _parts(inner, inner.telling(settings), depth + 1)
    model = partial(model_for, level=settings.level)
    tree = drafts.finish(draft, lambda stream: AS_IS if stream.type == UNKNOWN else model(stream))
    patch = Part.of(contents, FAR, parts.pack())
    return Nest(len(reference.text), _listed(reference.streams, settings), patch, tree).pack()


def _patch(contents: bytes, reference: bytes, settings: Settings, *, opens: bool) -> Cut | None:
    """All of `contents` as one block of a patch, if the reference is of use."""
    level = LEVELS[settings.level]
    reach = len(contents), Base.of(reference)
    cutting = Cutting(sys.maxsize, *reach, level.anchor_spacing, LONGEST_SPAN, opens)
    cutter = Cutter(cutting, lambda _: sys.maxsize)
    cut, *more = *cutter.feed(memoryview(contents)), *cutter.flush(last=True)
    if more or not (cut.reference or _LEAST_COPIED * (cut.size - len(cut.literals)) >= cut.size):
        return None
    return cut._replace(unpacked=min(cut.unpacked, level.block_size))
