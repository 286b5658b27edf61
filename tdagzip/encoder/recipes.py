"""The model for a stream: a level says how much of the menu for its kind to take."""

from functools import cache, partial
from typing import TYPE_CHECKING

from tdagzip.encoder import successors, trials
from tdagzip.encoder.levels import EXTREME, LEVELS, Level
from tdagzip.formats.streams import CODES, STRUCTURED, TEXTS, Kind, Stream
from tdagzip.methods.mix.built_in import BINARY, FIELDS, PROSE, RICH_TEXT, SMALL_TEXT, SOURCE, TEXT
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.stored import AS_IS
from tdagzip.methods.tree.stream_models import Model
from tdagzip.models.mix.names import all_named
from tdagzip.models.mix.recipe import MAX_CONTEXTS, Context, Recipe

if TYPE_CHECKING:
    from tdagzip.encoder.menus import Menu

_SHORTEST_SIDE = 128  # A transform's notes that are shorter do not repay a model's start.
_SHORT = 1 << 18  # A stream below this takes a built-in recipe, which costs one byte, not 100.
_CACHED = 1 << 20  # A stream below this gains little time from cursors, and they cost size.
_LONG = 1 << 23  # From here a level may give tables and logs two cursors.
_LONG_CURSORS, _LONG_CHUNK_BITS = 2, 20
_SMALL_TEXT_SIZES = range(30_000, 1 << 17)  # Below these the table is small anyway.
_SMALL_TABLE_BITS = 17  # 8 MiB. A built-in recipe's table can be 64 MiB, too much for level 1.
_TRIAL_SHARE, _SHORTEST_TRIAL = 16, 4096  # A trial takes a sixteenth of a stream, or this much.
_LONGEST_RETRIAL = 1 << 16  # Trying it all takes about as long as starting the command.
_LEAN = 4  # On a long stream of samples, no level's recipe is smaller than this one's.
_SHORTEST_SPARSE = 1 << 14
_SPARSE_TRIAL = 1 << 18  # Sparse data teaches slowly, so less would show only how a model starts.
_SPARSE_RIVALS = 3, 6  # Levels whose models, with fewer contexts, may do better on it.
_SPARSE_PROBES, _SPARSE_SHARE = 256, 3 / 4
_LOOSE_GATE = 8192  # A quarter, so that it passes the common byte of any sparse stream.
_BUILT_IN = {  # By grade.
    **dict.fromkeys(TEXTS, (*TEXT, RICH_TEXT)),
    **dict.fromkeys(STRUCTURED, (TEXT[0], *FIELDS, FIELDS[-1])),
    Kind.BINARY: (*BINARY, BINARY[-1]),
}
_FOR_WORDS = {Kind.PROSE: PROSE, Kind.SOURCE: SOURCE}
_LEAST_FOR_WORDS = 1 << 14  # Below this the older recipes may win, as they learn sooner.
_CLOSE = 3  # The percentage within which a short trial is no verdict.
_PROSE_GAIN = 2  # The percentage that it must save on source code, whose sample may be a comment.
# The plain binary recipe assumes least, so it is every other's rival. That of samples learns
# slowly, and that of tables suits a part of a program that came without its code.
_RIVALS = {Kind.BINARY: [Kind.SAMPLES, Kind.TABLES], Kind.RECORDS: [Kind.BINARY, Kind.TABLES]}
_RIVALS |= {kind: [Kind.PROSE] for kind in STRUCTURED}
_SLOW_STARTERS = (*CODES, Kind.TABLES, *STRUCTURED)
_SURE = 1 << 14  # From here their recipes win, though a sample is too short to show that.
_WORDY_PART = 10  # In words, under one character in this many is a digit, and more are small.
_FIELD_CONTEXTS_PART = 3  # Text with fields gets one more context, and another for every so many.
_TOTAL_WEIGHT = 21000  # Of the mixer's inputs at the start, unless a menu has its own.
_DIGITS, _SMALL = b"0123456789", b"abcdefghijklmnopqrstuvwxyz"


def model_for(stream: Stream, level: int) -> Model:
    """The model that suits `stream`."""
    (kind, stride, form, _), data = stream
    if form:
        from tdagzip.formats.numbers.stream import NumbersModel

        return NumbersModel(form)
    if kind in (Kind.PIXELS, Kind.JPEG):
        from tdagzip.methods.pictures import SUBJECTS, PictureModel

        return PictureModel(SUBJECTS.index(kind), LEVELS[level].picture_effort)
    if kind == Kind.NOISE or len(data) < (_SHORTEST_SIDE if kind == Kind.SIDE else 1):
        return AS_IS
    if kind == Kind.SIDE:
        return MixModel(_with_small_table(BINARY[0], len(data)))
    may = LEVELS[level]
    if not _may_sort(kind, len(data), may):
        return _mix_for(stream, level)

    from tdagzip.encoder import sorting

    if may.hurries:  # A table of successors takes as long to make as the trial takes to run.
        rival = MixModel(recipe_for(kind, level, len(data), stride))
    else:
        rival = _mix_for(stream, level)
    least = _SPARSE_TRIAL if not may.hurries and _is_sparse(data) else 0
    if sorting.beats(rival, stream, may, least):
        return sorting.model_for(data, may)
    return _mix_for(stream, level) if may.hurries else rival


def _may_sort(kind: Kind, size: int, may: Level) -> bool:
    """Contexts that parse fields or instructions are always far ahead of sorting."""
    parsed = (kind in STRUCTURED and may.follows_fields) or (kind in CODES and may.full_x86)
    if kind in STRUCTURED and may.hurries and size < _CACHED:
        return False  # `mix` is well ahead on these, by more than so short a sample can show.
    return 0 < may.sorts_from << 10 <= size and not parsed


def _mix_for(stream: Stream, level: int) -> MixModel:
    """The `mix` model that suits `stream`."""
    model = _by_kind(stream, level)
    if LEVELS[level].fixed_gate or not _is_sparse(stream.data):
        return model
    # Where the rare bytes come at random, the mixer only chases noise, and the gate does better.
    loose = model._replace(recipe=model.recipe._replace(gate=_LOOSE_GATE))
    size = len(stream.data)
    length = min(max(size // _TRIAL_SHARE, _SPARSE_TRIAL), size)
    lighter = (_by_kind(stream, lower) for lower in _SPARSE_RIVALS if lower < level % EXTREME)
    return _best_on_a_sample([model, loose, *lighter], stream.data, length)


def _is_sparse(data: bytes) -> bool:
    """Whether it is long enough for a trial, and nearly all one byte."""
    if len(data) < _SHORTEST_SPARSE:
        return False
    sample = bytes(data[place] for place in trials.spread(0, len(data), _SPARSE_PROBES))
    return max(map(sample.count, set(sample))) > _SPARSE_SHARE * len(sample)


def _by_kind(stream: Stream, level: int) -> MixModel:
    """The model of the stream's own kind, unless that of another does better on a sample."""
    (kind, stride, _, _), data = stream
    guess = MixModel.of(*recipe_and_table(data, kind, level, stride))
    if len(data) >= _SHORT and kind == Kind.SOURCE and LEVELS[level].follows_fields:
        return _as_other_text_if_better(guess, data, level)
    if len(data) >= _SHORT or not LEVELS[level].tries_rivals:
        return guess
    if LEVELS[level].tries_all:
        return _best_on_a_sample(
            [guess, *_all_for(kind, level, len(data), stride)], data, len(data)
        )
    if len(data) >= _SURE if kind in _SLOW_STARTERS else kind in TEXTS and _is_wordy(data):
        return guess
    # A short stream gives little evidence of its kind, and may not repay a spelled-out recipe.
    rivals = {
        rival: MixModel(
            recipe_for(rival, level, len(data), stride if rival == Kind.TABLES else 0),
            common_table=rival == Kind.PROSE,
        )
        for rival in _RIVALS.get(kind, [Kind.BINARY])
    }
    length = min(max(len(data) // _TRIAL_SHARE, _SHORTEST_TRIAL), len(data))
    best = _best_on_a_sample([guess, *rivals.values()], data, length)
    if best is rivals.get(Kind.SAMPLES) and length < len(data) <= _LONGEST_RETRIAL:
        # That recipe is poor at repeats, and a sample hides those that lie far apart.
        return _best_on_a_sample([guess, best], data, len(data))
    return best


def recipe_and_table(
    data: bytes, kind: Kind, level: int, stride: int
) -> tuple[Recipe, bytes | None]:
    """What a stream of this kind gets unless a trial finds better."""
    if recipe := _for_words(kind, level, len(data)):
        return recipe, successors.choose_for_words(data, kind, level)
    return recipe_for(kind, level, len(data), stride), successors.choose(data, kind, level)


def recipe_for(kind: Kind, level: int, size: int, stride: int = 0) -> Recipe:
    """The recipe for a stream of `size` bytes, without the facts about words."""
    if size < _SHORT and kind in _BUILT_IN:
        recipe = _BUILT_IN[kind][LEVELS[level].grade]
        if recipe is TEXT[1] and size in _SMALL_TEXT_SIZES:
            return SMALL_TEXT
        return _with_small_table(recipe, size) if LEVELS[level].small_tables else recipe
    is_lean = kind == Kind.SAMPLES and size >= _CACHED and LEVELS[level].lean_samples
    recipe = _from_menu(kind, _LEAN if is_lean else level)
    if size >= _LONG and kind in STRUCTURED and LEVELS[level].splits_long_tables:
        recipe = recipe._replace(cursors=_LONG_CURSORS, chunk_bits=_LONG_CHUNK_BITS)
    stride = stride or recipe.stride
    return recipe._replace(stride=stride, cursors=1 if size < _CACHED else recipe.cursors)


def _for_words(kind: Kind, level: int, size: int) -> Recipe | None:
    """The recipe with the facts about words, if the level gives this stream one."""
    may = LEVELS[level]
    if not may.word_grade or kind not in _FOR_WORDS or size < _LEAST_FOR_WORDS:
        return None
    if size < _SHORT:
        return _FOR_WORDS[kind][may.word_grade - 1]

    from tdagzip.encoder.menus import WORD_MENUS

    recipe = _served(WORD_MENUS[kind], may.word_contexts, may.word_selectors, may)
    return recipe._replace(cursors=recipe_for(kind, level, size).cursors)


def most_memory(level: int, size: int) -> int:
    """About the most bytes that the model of any stream of `size` bytes needs."""
    from tdagzip.encoder.menus import MENUS
    from tdagzip.methods.sorting import SortingModel

    recipes = [recipe_for(kind, level, size) for kind in MENUS]
    recipes += filter(None, (_for_words(kind, level, size) for kind in _FOR_WORDS))
    return max(SortingModel().memory(size), *(recipe.memory(size) for recipe in recipes))


def _as_other_text_if_better(guess: MixModel, data: bytes, level: int) -> MixModel:
    """Transcripts, dumps and manuals pass for source code. Fields must repay their time."""
    sample = data[len(data) // 2 :][: min(len(data) // (2 * _TRIAL_SHARE), _LONGEST_RETRIAL)]
    cost = cache(partial(trials.size, sample=sample))
    if prose := _for_words(Kind.PROSE, level, len(data)):
        rival = guess._replace(recipe=prose._replace(cursors=guess.recipe.cursors))
        guess = trials.best([guess, rival], cost, _PROSE_GAIN)
    rival = MixModel(recipe_for(Kind.MARKUP, level, len(data)))
    if prose and 0 <= 100 * (cost(rival) - cost(guess)) < _CLOSE * cost(guess):
        # Words are learned sooner than fields, so only a longer sample shows which leads later.
        longer = data[len(data) // 2 :][: len(data) // _TRIAL_SHARE]
        cost = cache(partial(trials.size, sample=longer))
    return trials.best([guess, rival], cost, LEVELS[level].fields_gain)


def _all_for(kind: Kind, level: int, size: int, stride: int) -> list[MixModel]:
    """Every model that `-e` tries on a short stream."""
    recipes = [_from_menu(kind, level)._replace(cursors=1)]
    recipes += (
        recipe_for(rival, level, size) for rival in (kind, *_RIVALS.get(kind, [Kind.BINARY]))
    )
    recipes[0] = recipes[0]._replace(stride=stride or recipes[0].stride)
    tables = (False, True) if kind in TEXTS else (False,)
    return [MixModel(recipe, common_table) for recipe in recipes for common_table in tables]


def _is_wordy(text: bytes) -> bool:
    """Whether it has few digits and some small letters, as the text recipes expect."""
    visible = text.translate(None, b" \t\r\n")
    digits, small = (len(visible) - len(visible.translate(None, one)) for one in (_DIGITS, _SMALL))
    return _WORDY_PART * digits < len(visible) < _WORDY_PART * small


def _best_on_a_sample(models: list[MixModel], data: bytes, length: int) -> MixModel:
    """The model whose settings and code would be shortest, to judge by `length` bytes."""
    sample = trials.middle(data, length)
    return trials.best(
        models, lambda model: trials.size(model, sample) * len(data) // length + len(model.pack())
    )


def _with_small_table(recipe: Recipe, size: int) -> Recipe:
    """A recipe that has a small table anyway is left alone, so that it stays built in."""
    if recipe.fitted(size).table_bits <= _SMALL_TABLE_BITS:
        return recipe
    return recipe._replace(table_bits=_SMALL_TABLE_BITS)


@cache
def _from_menu(kind: Kind, level: int) -> Recipe:
    may = LEVELS[level]
    count = may.contexts
    if kind in STRUCTURED and may.follows_fields:
        count += count // _FIELD_CONTEXTS_PART + 1  # The gate passes most of it, so they are cheap.
    return _served(_menu_for(kind, may), min(count, MAX_CONTEXTS), may.selectors, may)


def _served(menu: "Menu", count: int, selector_count: int, may: Level) -> Recipe:
    """A recipe with so many of the menu's contexts and selectors."""
    names, selectors, numbers = menu
    contexts = _first(names, count)
    recipe = Recipe(contexts, _first(selectors, selector_count), cursors=may.cursors)
    recipe = recipe._replace(**numbers)  # type: ignore[arg-type]
    # Every set of weights moves at each step, so the more there are, the slower each must move.
    sets = 2 + len(recipe.selectors)
    return recipe._replace(
        gate=may.gate if may.fixed_gate else min(may.gate, numbers.get("gate", may.gate)),
        table_bits=min(may.table_bits, numbers.get("table_bits", may.table_bits)),
        finder_bits=min(may.finder_bits, numbers.get("finder_bits", may.finder_bits)),
        # The inputs start as equals.
        first_weight=numbers.get("first_weight", _TOTAL_WEIGHT) // (len(contexts) + 1),
        extra_rate=recipe.extra_rate * 2 // sets,
        final_rate=recipe.final_rate * 2 // sets,
    )


def _menu_for(kind: Kind, may: Level) -> "Menu":
    """The kind's menu, as it suits the level."""
    from tdagzip.encoder import menus

    if kind == Kind.MARKUP and not may.follows_fields:
        kind = Kind.SOURCE
    is_plain = kind == Kind.LINES and not may.follows_fields
    names, selectors, numbers = menus.PLAIN_LINES if is_plain else menus.MENUS[kind]
    if not may.long_finder and kind in menus.SHORT_MATCHES:
        numbers = numbers | {"long_order": 0}
    if kind not in menus.SHORT_SIGHTED:
        cursors = may.text_cursors if kind in menus.LONG_MATCHES else may.match_cursors
        numbers = numbers | {"cursors": cursors}
    if kind == Kind.X86 and not may.full_x86:
        fewer = " ".join(names.split()[: may.contexts - 1])
        names = menus.PLAIN_X86 if may.contexts == 2 else fewer
    if may.contexts == MAX_CONTEXTS and kind not in menus.COMPLETE:
        more = menus.MORE_FOR_TEXT if kind in TEXTS else menus.MORE_FOR_BINARY
        names, selectors = f"{names} {more[0]}", f"{selectors} {more[1]}"
    return names, selectors, numbers


def _first(names: str, count: int) -> tuple[Context, ...]:
    """The first `count` of these contexts that differ in more than their rates."""
    distinct: dict[tuple[int, ...], Context] = {}
    for context in all_named(names):
        distinct.setdefault(context[:-1], context)
    return tuple(distinct.values())[:count]
