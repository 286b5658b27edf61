"""Decides between block sorting and `mix`, for a long stream.

Sorting forgets nothing, so it wins where a stream outgrows the tables of `mix`. It loses where
order matters, as in numbers that count, for it sees only which bytes share a context.
"""

from tdagzip.encoder import alphabets, trials
from tdagzip.encoder.levels import Level
from tdagzip.formats.streams import Kind, Stream
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.sorting import SortingModel

_SHORTEST_JOINED = 1 << 21  # Under this, choosing pairs takes about as long as they save.
_SHARE_BITS = 6  # A trial takes one byte in 2^6.
_SHORTEST_TRIAL = 1 << 15  # Less shows only how fast each model starts.
# In a hurry, this is the `mix_gain` of samples that are too short to join: `mix` is little slower.
_SAMPLES_GAIN = 8

# Data is made of tokens, such as keys and hashes, if it looks dense nearby but recurs farther on.
_DENSE_PART = 4  # A dense sample keeps over one byte in so many.
_PROBES, _FEWEST_FOUND = 24, 6
_PROBE_LENGTH = 40
_NEAREST, _FARTHEST = 1 << 12, 1 << 20  # Where a probe is sought, counting from its own place.


def model_for(data: bytes, may: Level) -> SortingModel:
    """The sorting model for `data`."""
    joins = may.hurries and len(data) > _SHORTEST_JOINED
    return SortingModel(alphabets.choose(data) if joins else None)


def beats(rival: MixModel, stream: Stream, may: Level, least: int = 0) -> bool:
    """Whether `rival` saves too little over sorting, to judge by `least` bytes or more."""
    data = stream.data
    length = _SHORTEST_TRIAL if may.hurries else max(len(data) >> _SHARE_BITS, _SHORTEST_TRIAL)
    sample = trials.pieces(data, stream.type.stride or 1, max(length, least))
    own = trials.size(SortingModel(), sample)
    if _DENSE_PART * own > len(sample) and _recurs(data):
        return False
    mixed = trials.size(_to_scale(rival, len(data), len(sample)), sample)
    is_cheap = may.hurries and stream.type.kind == Kind.SAMPLES and len(data) <= _SHORTEST_JOINED
    return 100 * mixed >= (100 - (_SAMPLES_GAIN if is_cheap else may.mix_gain)) * own


def _to_scale(model: MixModel, size: int, length: int) -> MixModel:
    """`model`, with tables that `length` bytes crowd about as much as `size` would its own."""
    recipe, bits = model.recipe.fitted(size), min((size // length).bit_length() - 1, _SHARE_BITS)
    return model._replace(
        recipe=recipe._replace(
            table_bits=recipe.table_bits - bits, finder_bits=recipe.finder_bits - bits, cursors=1
        )
    )


def _recurs(data: bytes) -> bool:
    """Whether many long strings come again, too far away for a sample to show it.

    Each time, `mix` pays for one match, but sorting pays for a longer run at each of its bytes.
    """
    found = (
        data.find(data[place : place + _PROBE_LENGTH], place + _NEAREST, place + _FARTHEST) >= 0
        for place in trials.spread(0, len(data) // 2, _PROBES)
    )
    return sum(found) >= _FEWEST_FOUND
