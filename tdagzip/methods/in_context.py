"""`mix`, after it has learned from some bytes that the decoder has too: a patch's literals."""

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.errors import CorruptError
from tdagzip.methods.mix import stream
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.prior.learner import Learner, ample_room, learner
from tdagzip.methods.tree.payload import IN_FULL, seal, unseal

# Both are part of the format. No block's tag can hold this id, as only a part may use the method.
ID = 16
_PIECE = 1 << 20  # The context is learned in pieces, each of which is like a prior's sample.


def encode(model: MixModel, data: bytes, context: bytes) -> bytes | None:
    """Return a payload that is shorter than `data`, or None."""
    head = seal(pack_numbers([len(context)]) + model.pack())
    if (room := len(data) - len(head) - 1) < 0:
        return None
    code = _taught(model, context, len(data)).learn(False, data, room)
    return None if code is None else head + code


def decode(payload: bytes, size: int, context: bytes) -> bytes:
    """Return the `size` bytes that `payload` stands for."""
    length, model, code = _read(payload)
    if length != len(context):
        raise CorruptError("the context has the wrong length")
    if model.recipe.cursors != 1:
        raise CorruptError("a model with a context must have one cursor")
    data = _taught(model, context, size).learn(True, code, size)
    assert data is not None
    return data


def memory(payload: bytes, size: int) -> int:
    """About how many bytes `decode` needs, its context and its result included."""
    length, model, _ = _read(payload)
    return length + size + model.memory(length + size)


def _read(payload: bytes) -> tuple[int, MixModel, bytes]:
    """The context's length, the model and the code."""
    reader = Reader(payload)
    reader.number("the first number", IN_FULL, IN_FULL)
    outline = unseal(reader)
    length, model = outline.number(), stream.read(outline)
    if outline.left:
        raise CorruptError("bytes follow the outline")
    return length, model, reader.rest()


def _taught(model: MixModel, context: bytes, size: int) -> Learner:
    pieces = [context[start : start + _PIECE] for start in range(0, len(context), _PIECE)]
    recipe = model.recipe.fitted(len(context) + size)
    taught = learner(recipe, model.successors(), [*map(len, pieces), size])
    for piece in pieces:
        taught.learn(False, piece, ample_room(len(piece)))
    return taught
