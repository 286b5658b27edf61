"""Chooses a block's method, and has it write the payload."""

from tdagzip.encoder import planner, recipes, segments, successors
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.settings import Settings
from tdagzip.formats.streams import TEXTS, Kind
from tdagzip.methods import PRIMED, STORED, TREE, papers
from tdagzip.methods.choices import DEFAULT_LEVEL, NUMBERS
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.papers import BY_NAME
from tdagzip.methods.prior import LONGEST_PRIMED, PRIOR_ID_LENGTH

# Trying a blank model takes twenty times as long as coding a short record with its prior.
_LONGEST_RECORD = 4096
_LONGEST_RETRIED = 1 << 16
_PATCH_BONUS = 2  # In levels.


def encode(data: bytes, settings: Settings) -> tuple[int, bytes]:
    """Return a method's id and its payload, which is never longer than `data`."""
    if settings.prior is None or len(data) > LONGEST_PRIMED:
        return _encode_blank(data, settings)
    code = settings.prior.encode(data, len(data) - PRIOR_ID_LENGTH - 1)
    if code is not None and _beats_any_blank(data, len(code) + PRIOR_ID_LENGTH):
        return PRIMED, code
    method, payload = _encode_blank(data, settings)
    if code is not None and len(code) + PRIOR_ID_LENGTH < len(payload):
        return PRIMED, code
    return method, payload


def _beats_any_blank(record: bytes, cost: int) -> bool:
    """Whether `record` is short, and so varied that no blank model is likely to get under `cost`.

    Such a model pays for each run of three bytes that it has not met before. On logs, tables, prose
    and programs that came to 0.63 bytes each or more, so 3/5 is a floor.
    """
    if len(record) > _LONGEST_RECORD:
        return False
    # Nearly always the record's start is enough to show it.
    return any(
        3 * len(set(zip(part, part[1:], part[2:], strict=False))) >= 5 * cost
        for part in (record[: 3 * cost], record)
    )


def model_in_context(data: bytes, context: bytes, settings: Settings) -> MixModel | None:
    """The model that should learn `context` before it codes `data`, if that is worth the time."""
    if not data or settings.model != "mix" or not LEVELS[settings.level].primes_patches:
        return None
    sizes = dict.fromkeys((*TEXTS, Kind.BINARY), 0)
    for start, end, route in segments.divide(data, settings):
        if route.type.kind != Kind.NOISE:
            sizes[route.type.kind if route.type.kind in TEXTS else Kind.BINARY] += end - start
    if not any(sizes.values()):
        return None
    kind = max(sizes, key=sizes.__getitem__)
    # Few bytes are left to code, so a patch can afford a stronger recipe than its level's.
    level = max(min(settings.level + _PATCH_BONUS, max(NUMBERS)), settings.level)
    recipe = recipes.recipe_for(kind, level, len(context) + len(data))
    return MixModel.of(recipe._replace(cursors=1), successors.choose(data, kind, level))


def _encode_blank(data: bytes, settings: Settings) -> tuple[int, bytes]:
    """The same, with a model that knows nothing yet."""
    if settings.model in BY_NAME:
        paper = papers.earliest(settings.model, dict(settings.parameters))
        method = paper.method
        payload = papers.encode(paper, settings.coder, dict(settings.parameters), data)
    else:
        trees = (
            planner.encode(data, settings._replace(level=one)) for one in _tried(data, settings)
        )
        method, payload = TREE, min(filter(None, trees), key=len, default=None)
    return (STORED, data) if payload is None else (method, payload)


def _tried(data: bytes, settings: Settings) -> list[int]:
    """The levels to try. On a short block, which is quick to code, a lesser model may do better."""
    level = settings.level
    if len(data) > _LONGEST_RETRIED:
        return [level]
    return [level, *(lower for lower in NUMBERS if DEFAULT_LEVEL <= lower < level)]
