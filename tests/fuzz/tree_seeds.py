"""Seeds for the two methods that are read as trees. Each is a pair of a size and a payload."""

from unittest.mock import patch

import seeds
from seeds import CALLS, CUT, NOISE, PROSE, C

from tdagzip import methods
from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.container.parser import Parser
from tdagzip.encoder import drafts, planner, successors
from tdagzip.encoder.recipes import model_for
from tdagzip.encoder.settings import Settings
from tdagzip.formats import X86
from tdagzip.formats.streams import UNKNOWN, Kind, Stream, StreamType
from tdagzip.methods.mix import engine, recipe_bytes
from tdagzip.methods.mix.built_in import BUILT_IN
from tdagzip.methods.mix.side_data import SideData
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.quick import QuickModel, QuickRecipe
from tdagzip.methods.sorting import SortingModel
from tdagzip.methods.tree import first_layout, nodes, payload
from tdagzip.methods.tree.repeats.encode import Choice
from tdagzip.methods.tree.split.encode import Cuts
from tdagzip.methods.tree.stream_models import MODULES
from tdagzip.methods.tree.transforms import REPEATS, SPLIT, TRANSFORMS
from tdagzip.models.sorting.pairs import Alphabet, Pair

_PROSE, _BINARY = StreamType(Kind.PROSE), StreamType(Kind.BINARY)
_LONGEST_PAYLOAD = 7000  # Longer golden ones would slow every mutation.


def trees():
    """Method 6. An outline is given without its seal, and a CUT after it."""
    planned = [
        (len(text), planner.encode(text, Settings(level)))
        for text in seeds.TEXTS
        for level in (1, 5, 9)
    ]
    made = [
        _finished(drafts.Step(len(text), transform, *seeds.applied(transform, text, choice)))
        for transform in TRANSFORMS
        for text, choice in seeds.cases_of(transform)
    ]
    text = PROSE[:150] * 2 + C[:300] + PROSE[:150]
    models = [MixModel(recipe) for recipe in seeds.spelled_recipes()]
    models.append(MixModel.of(BUILT_IN[0], successors.list_successors(PROSE + C)[0]))
    models.append(MixModel(BUILT_IN[-1]))  # It has no abbreviation, and has facts about words.
    quick = QuickRecipe(8, 0, 2, finder_order=3)
    models += QuickModel(quick), QuickModel.of(quick, successors.list_successors(text)[0])
    models += SortingModel(), SortingModel(Alphabet(0, (Pair(1, *b"e "), Pair(*b"zh", 1))))
    models += methods.STARTED.values()
    made += (_finished(Stream(_PROSE, text), lambda _, model=model: model) for model in models)
    made.append(_finished(_nested()))
    _check_reach(made)
    found = [*planned, *((tree.root.size, payload.pack(tree)) for tree in made)]
    found = [(size, *_unsealed(packed)) for size, packed in found if packed]
    sealed = [one for one in found if one[1]]
    edges = _at_the_edges(
        lambda head, rest, size: payload.read(payload.seal(head) + rest, size), sealed
    )
    return [(size, head + CUT + rest if head else rest) for size, head, rest in found + edges]


def first_layouts():
    """Method 1: the golden files' payloads, and small ones for what those have only at length."""
    found = []
    for path in sorted((seeds.TESTS / "golden").glob("mix-[19]-*.tdz")):
        parser = Parser(concatenated=False)
        parser.feed(path.read_bytes())
        header, body, _ = parser.next_block()
        if header.method == methods.FIRST_LAYOUT and len(body) <= _LONGEST_PAYLOAD:
            found.append((header.size, body, b""))
    assert found
    found += ((size, body, b"") for size, body in _forged_first_layouts())
    edges = _at_the_edges(lambda head, _, size: first_layout.read(head, size), found)
    return [(size, body) for size, body, _ in found + edges]


def _forged_first_layouts():
    """docs/format/mix.md gives the meaning of the numbers."""

    def side(*numbers):
        return SideData.of(pack_numbers(numbers)).pack()

    def copies(*numbers):
        return pack_numbers([sum(numbers[1::3])]) + side(*numbers)

    text, one_stream = PROSE[:150] * 2 + C[:300], pack_numbers([0, 0, 1])
    for recipe in seeds.spelled_recipes(facts=range(8)):  # The later facts came after it.
        code = engine.encode(text, recipe, None, 30 * len(text))
        yield len(text), one_stream + b"\x20" + recipe_bytes.pack(recipe) + code
    # A built-in recipe with a stride, the x86 filter and a table of its own.
    model = MixModel.of(BUILT_IN[0]._replace(stride=9), successors.list_successors(CALLS)[0])
    head = pack_numbers([64 + 2 + 4 + 8, 9, 1]) + model.own_table.pack()
    yield len(CALLS), one_stream + head + model.encode(CALLS, 9999)
    # Two stored streams in three segments, under coded copies. The second has copies of its own.
    streams = pack_numbers([2, 3]) + side(1, 500, 0, 100, 1, 1501) + pack_numbers([100, 101, 0])
    streams += NOISE[:100] + b"\1" + copies(1, 2000, 1) + b"a"
    yield 2101 + 50 * 64, b"\0" + copies(*[1, 64, 1] * 50) + streams
    # A copy that starts before the text, and one that ends after it.
    for copy in [1, 99, 2], [1, 100, 1]:
        yield 100, pack_numbers([0, 99]) + side(*copy) + b"\1\0a"


def _nested():
    """Three transforms deep, with two leaves in one stream."""
    text = PROSE[:300] + CALLS[:400] + NOISE[:100] + C[:200]
    root = drafts.apply(REPEATS, text * 2, Choice(128, 1, _BINARY))
    types = [_PROSE, _BINARY, StreamType(Kind.NOISE), _PROSE]
    parts = drafts.apply(SPLIT, text, Cuts(types, list(enumerate([300, 400, 100, 200]))))
    parts.children[2] = drafts.apply(X86, parts.children[2].data)
    root.children[1] = parts
    return root


def _usual_model(stream):
    return model_for(stream._replace(type=_BINARY) if stream.type == UNKNOWN else stream, 6)


def _finished(draft, model_of=_usual_model):
    return drafts.finish(draft, model_of)


def _unsealed(packed):
    """The outline, or nothing if the payload is abbreviated, and the rest."""
    reader = Reader(packed)
    if reader.number() != payload.IN_FULL:
        return b"", packed
    outline = reader.take(reader.number())
    return outline, packed[len(payload.seal(outline)) :]


def _at_the_edges(read, found):
    """For each kind of number in a head, a seed with its least value and one with its most.

    The ranges come from watching the decoder read, so a range that is too wide is tried in full.
    """
    read_number, variants = Reader.number, {}

    def watch(reader, *field):
        start, number = reader.position, read_number(reader, *field)
        if reader.data == head and len(field) == 3 and field[0] not in variants:
            before, after = head[:start], head[reader.position :]
            variants[field[0]] = [
                (size, before + pack_numbers([bound]) + after, rest) for bound in field[1:]
            ]
        return number

    with patch.object(Reader, "number", watch):
        for size, head, rest in sorted(found):
            read(head, rest, size)
    assert variants
    return [variant for pair in variants.values() for variant in pair]


def _check_reach(made):
    """Fail if a change to the encoder has left a part of the format without a seed."""
    models = [stream.model for tree in made for stream in tree.streams]
    mixes = [model for model in models if isinstance(model, MixModel)]
    assert {model.id for model in models} == set(MODULES), "add a case that each model can shrink"
    assert any(model.own_table for model in mixes)
    assert any(model.common_table for model in mixes)
    assert any(len(nodes.leaves(tree.root)) > len(tree.streams) for tree in made)
