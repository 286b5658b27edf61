"""The model for a stream: a level says how much of the menu for its kind to take."""

from functools import cache

from tdagzip.methods.mix.built_in import BINARY, TEXT
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.stored import AS_IS
from tdagzip.methods.tree.stream_models import Model
from tdagzip.models.mix.names import named
from tdagzip.models.mix.recipe import Recipe
from tdagzip.planning import successors
from tdagzip.planning.levels import LEVELS
from tdagzip.transforms.streams import CODES, TEXTS, Kind, Stream

_SHORTEST_SIDE = 128  # A transform's notes that are shorter do not repay a model's start.
_SHORT = 1 << 18  # A stream below this takes a built-in recipe, which costs one byte, not 100.
_CACHED = 1 << 20  # A stream below this gains little time from cursors, and they cost size.
_LEAN_TABLE_BITS = 17  # 8 MiB. A built-in recipe's table can be 64 MiB, too much for level 1.
_TRIAL_SHARE, _SHORTEST_TRIAL = 16, 4096  # A trial takes a sixteenth of a stream, or this much.
_LONGEST_RETRIAL = 1 << 16  # Trying it all takes about as long as starting the command.
_BUILT_IN = dict.fromkeys(TEXTS, TEXT) | {Kind.BINARY: BINARY}
# The plain binary recipe assumes least, so it is every other's rival. That of samples learns
# slowly, and that of tables suits a part of a program that came without its code.
_RIVALS = {Kind.BINARY: [Kind.SAMPLES, Kind.TABLES], Kind.RECORDS: [Kind.BINARY, Kind.TABLES]}
_SURE_PROGRAM = 1 << 14  # From here its recipe wins, though a sample is too short to show that.
_DIGITS, _SMALL = b"0123456789", b"abcdefghijklmnopqrstuvwxyz"


def model_for(stream: Stream, level: int) -> Model:
    """The model that suits `stream`."""
    (kind, stride, form), data = stream
    if form:
        from tdagzip.methods.numbers import NumbersModel

        return NumbersModel(form)
    if kind in (Kind.PIXELS, Kind.JPEG):
        from tdagzip.methods.pictures import PictureModel
        from tdagzip.models.pictures.recipes import JPEG, PIXELS

        return PictureModel(JPEG if kind == Kind.JPEG else PIXELS, LEVELS[level].picture_effort)
    if kind == Kind.NOISE or len(data) < (_SHORTEST_SIDE if kind == Kind.SIDE else 1):
        return AS_IS
    if kind == Kind.SIDE:
        return MixModel(_lean(BINARY[0], len(data)))
    recipe = recipe_for(kind, level, len(data), stride)
    guess = MixModel.of(recipe, successors.choose(data, kind, level))
    if len(data) >= _SHORT or LEVELS[level].haste or (kind in TEXTS and _is_wordy(data)):
        return guess
    if kind in (*CODES, Kind.TABLES) and len(data) >= _SURE_PROGRAM:
        return guess
    # A short stream gives little evidence of its kind, and may not repay a spelled-out recipe.
    rivals = {
        rival: MixModel(recipe_for(rival, level, len(data), stride if rival == Kind.TABLES else 0))
        for rival in _RIVALS.get(kind, [Kind.BINARY])
    }
    length = min(max(len(data) // _TRIAL_SHARE, _SHORTEST_TRIAL), len(data))
    best = _best_on_a_sample([guess, *rivals.values()], data, length)
    if best is rivals.get(Kind.SAMPLES) and length < len(data) <= _LONGEST_RETRIAL:
        # That recipe is poor at repeats, and a sample hides those that lie far apart.
        return _best_on_a_sample([guess, best], data, len(data))
    return best


def recipe_for(kind: Kind, level: int, size: int, stride: int = 0) -> Recipe:
    """The recipe for a stream of `size` bytes."""
    if size < _SHORT and kind in CODES and LEVELS[level].haste == 3:
        kind = Kind.BINARY  # Its built-in recipe has more contexts than this level's one.
    if size < _SHORT and kind in _BUILT_IN:
        recipe = _BUILT_IN[kind][LEVELS[level].grade]
        return _lean(recipe, size) if LEVELS[level].haste == 3 else recipe
    recipe = _from_menu(kind, level)
    stride = stride or recipe.stride
    return recipe._replace(stride=stride, cursors=1 if size < _CACHED else recipe.cursors)


def most_memory(level: int, size: int) -> int:
    """About the most bytes that the model of any stream of `size` bytes needs."""
    from tdagzip.planning.menus import MENUS

    return max(recipe_for(kind, level, size).memory(size) for kind in MENUS)


def _is_wordy(text: bytes) -> bool:
    """Whether it has few digits and some small letters, as the text recipes expect."""
    visible = text.translate(None, b" \t\r\n")
    digits, small = (len(visible) - len(visible.translate(None, one)) for one in (_DIGITS, _SMALL))
    return 10 * digits < len(visible) < 10 * small


def _best_on_a_sample(models: list[MixModel], data: bytes, length: int) -> MixModel:
    """The model whose settings and code would be shortest, to judge by `length` bytes."""
    sample = data[(len(data) - length) // 16 * 8 :][:length]  # From the middle, with words in step.

    def cost(model: MixModel) -> int:
        code = model.encode(sample, length) or sample
        return len(code) * len(data) // length + len(model.pack())

    return min(models, key=cost)


def _lean(recipe: Recipe, size: int) -> Recipe:
    """The recipe with a small table. It is left alone if it has one anyway, and stays built in."""
    if recipe.fitted(size).table_bits <= _LEAN_TABLE_BITS:
        return recipe
    return recipe._replace(table_bits=_LEAN_TABLE_BITS)


@cache
def _from_menu(kind: Kind, level: int) -> Recipe:
    from tdagzip.planning.menus import LONG_MATCHES, MENUS, PLAIN_X86, QUICKEST, SHORT_MATCHES

    may = LEVELS[level]
    names, selector, numbers = MENUS[kind]
    if may.haste == 3:
        names, changes = QUICKEST[kind]
        numbers = numbers | changes
    elif may.haste and kind in SHORT_MATCHES:
        numbers = numbers | {"long_order": 0}
    elif may.selector and kind in LONG_MATCHES:
        numbers = numbers | {"cursors": 1}
    count = may.contexts
    if kind == Kind.X86 and count > 1 and not may.selector:
        names, count = (PLAIN_X86, 2) if count == 2 else (names, count - 1)
    contexts = tuple(map(named, names.split()[:count]))
    recipe = Recipe(contexts, gate=may.gate, cursors=may.cursors)._replace(**numbers)  # type: ignore[arg-type]
    recipe = recipe._replace(
        table_bits=min(may.table_bits, numbers.get("table_bits", 99)),
        finder_bits=min(may.finder_bits, numbers.get("finder_bits", 99)),
        first_weight=21000 // (len(contexts) + 1),  # The inputs start as equals.
    )
    if may.selector:
        # Three sets of weights move at each step, not two, so each moves two thirds as fast.
        slower = {
            "extra_rate": recipe.extra_rate * 2 // 3,
            "final_rate": recipe.final_rate * 2 // 3,
        }
        recipe = recipe._replace(selector=named(selector), **slower)  # type: ignore[arg-type]
    return recipe
