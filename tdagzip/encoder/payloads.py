"""Chooses a block's method, and has it write the payload."""

from tdagzip.encoder import planner, recipes, segments, successors
from tdagzip.encoder.classify import is_surely_text
from tdagzip.encoder.levels import LEVELS
from tdagzip.encoder.settings import Settings
from tdagzip.encoder.starting import Starter
from tdagzip.formats.streams import TEXTS, Kind, Stream, StreamType
from tdagzip.methods import PRIMED, STORED, pack_tree, papers
from tdagzip.methods.choices import DEFAULT_LEVEL, NUMBERS
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.papers import BY_NAME
from tdagzip.methods.prior import LONGEST_PRIMED, PRIOR_ID_LENGTH
from tdagzip.methods.tree.nodes import Branch, Tree

# Trying the other models takes ten times as long as coding a short record with its prior.
_LONGEST_RECORD = 4096
# A model pays for each run of three bytes that it has not met in the text. On logs, tables, prose
# and programs, a blank one hardly ever pays less than 3/5 of a byte for each. The start pays less
# than 1/3 only for stock phrases.
_FLOOR_OF_A_BLANK, _FLOOR_OF_THE_START = 3 / 5, 1 / 3
_LONGEST_RETRIED = 1 << 16
_PATCH_BONUS = 2  # In levels.


def encode(data: bytes, settings: Settings) -> tuple[int, bytes]:
    """Return a method's id and its payload, which is never longer than `data`."""
    if settings.prior is None or len(data) > LONGEST_PRIMED:
        return _without_prior(data, settings)
    code = settings.prior.encode(data, len(data) - PRIOR_ID_LENGTH - 1)
    is_start_a_rival = LEVELS[settings.level].starts_below and not settings.prior.has_start
    floor = _FLOOR_OF_THE_START if is_start_a_rival else _FLOOR_OF_A_BLANK
    if code is not None and _is_under(floor, data, len(code) + PRIOR_ID_LENGTH):
        return PRIMED, code
    method, payload = _without_prior(data, settings)
    if code is not None and len(code) + PRIOR_ID_LENGTH < len(payload):
        return PRIMED, code
    return method, payload


def _is_under(floor: float, record: bytes, cost: int) -> bool:
    """Whether `record` is short, and so varied that a model with this floor cannot beat `cost`."""
    if len(record) > _LONGEST_RECORD:
        return False
    # Nearly always the record's first bytes are enough to show it.
    return any(
        floor * len(set(zip(part, part[1:], part[2:], strict=False))) >= cost
        for part in (record[: int(2 * cost / floor)], record)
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


def _without_prior(data: bytes, settings: Settings) -> tuple[int, bytes]:
    if settings.model in BY_NAME:
        paper = papers.earliest(settings.model, dict(settings.parameters))
        payload = papers.encode(paper, settings.coder, dict(settings.parameters), data)
        return (STORED, data) if payload is None else (paper.method, payload)
    found, starter = [(STORED, data)], Starter()
    for level in _tried(data, settings) if data else ():
        tree = planner.grow(data, settings._replace(level=level), starter.at(level))
        found.append(pack_tree(tree))
        # In a message, a transform of line ends or of repeats may cost more than it saves.
        if isinstance(tree.root, Branch) and len(data) <= _LONGEST_RECORD and is_surely_text(data):
            whole = starter.at(level)(Stream(StreamType(Kind.PROSE), data))
            if whole:
                found.append(pack_tree(Tree.of_one(whole)))
    return min(found, key=lambda pair: len(pair[1]))


def _tried(data: bytes, settings: Settings) -> list[int]:
    """The levels to try. On a short block, which is quick to code, a lesser model may do better."""
    level = settings.level
    if len(data) > _LONGEST_RETRIED:
        return [level]
    return [level, *(lower for lower in NUMBERS if DEFAULT_LEVEL <= lower < level)]
