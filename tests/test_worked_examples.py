"""The examples on the format's pages: their bytes and numbers are read from the pages."""

import re
import struct
from pathlib import Path

import pytest

import tdagzip
from tdagzip import _native, formats, methods
from tdagzip.coders.arithmetic import RangeDecoder
from tdagzip.coders.rans import RansDecoder
from tdagzip.coders.varint import Reader
from tdagzip.container.far import reference
from tdagzip.container.far.corrections import Corrections
from tdagzip.container.markers import BaseId, Frame
from tdagzip.methods import quick
from tdagzip.methods.mix.built_in import BUILT_IN
from tdagzip.methods.mix.successor_tables import COMMON, LISTED
from tdagzip.methods.sorting import SortingModel
from tdagzip.methods.tree import decoding, first_layout, payload

FOLDER = Path(__file__).parent.parent / "docs/format"


class Example:
    """The section of that name on a page."""

    def __init__(self, page):
        self.text = (FOLDER / page).read_text("utf-8").split("\n## Example\n")[1].split("\n## ")[0]
        self.prose = " ".join(self.text.split())

    def listing(self, place=0):
        """The bytes of an indented listing, and the notes beside them."""
        block = re.findall(r"(?:^    .*\n)+", self.text, re.M)[place]
        lines = [re.split(r"  +", line.strip()) for line in block.splitlines()]
        return b"".join(bytes.fromhex(line[0]) for line in lines), [line[-1] for line in lines]

    def table(self):
        rows = re.findall(r"^\|(.*)\|$", self.text, re.M)[2:]
        assert rows
        return [[cell.strip(" `").replace(",", "") for cell in row.split("|")] for row in rows]

    def original(self):
        pattern = r"(\d+) bytes: `(.+?)` (\d+) times, and then `(.+?)`"
        size, unit, count, end = re.search(pattern, self.prose).groups()
        original = (unit * int(count) + end).encode()
        assert len(original) == int(size)
        return original


def numbers(text):
    return [int(found.replace(",", "")) for found in re.findall(r"\b\d+(?:,\d{3})*\b", text)]


def quoted(note):
    return note.split("`")[1].encode()


@pytest.fixture
def decisions(monkeypatch):
    """`decisions(name)` gives a list that gathers what that method is told, and what it decodes."""

    def record(name):
        calls, method = [], getattr(RangeDecoder, name)

        def recording(decoder, told, *rest):
            calls.append((told, method(decoder, told, *rest)))
            return calls[-1][1]

        monkeypatch.setenv(_native.VARIABLE, "python")
        monkeypatch.setattr(RangeDecoder, name, recording)
        return calls

    return record


def test_the_trees_example_decodes_and_is_written_so(on_every_path):
    example = Example("tree.md")
    (data, _), original = example.listing(), example.original()
    tree = payload.read(data, len(original))
    assert on_every_path(decoding.decode, tree) == original
    assert payload.pack(tree) == data


def test_the_trees_notes_say_what_is_read():
    example = Example("tree.md")
    data, notes = example.listing()
    root, (copies, literals) = payload.read(data, len(example.original()))
    assert [numbers(note) for note in notes[1:10]] == [
        [data[1]],
        [root.transform.id, len(root.children)],
        *([leaf.size, leaf.stream] for leaf in root.children),
        [0, copies.kind, copies.model.id],
        [1, literals.kind, literals.model.id, *literals.model.pack()],
        [0, len(copies.code)],
        [],
        [0, *copies.code],
    ]
    assert literals.model.decode(literals.code, literals.size) == quoted(notes[10])


def test_the_trees_short_form_decodes():
    data, (model, code) = Example("tree.md").listing(1)
    tree = payload.read(data, len(quoted(code)))
    assert decoding.decode(tree) == quoted(code)
    assert tree.streams[0].model.recipe == BUILT_IN[numbers(model)[0]]
    assert tree.streams[0].model.common_table


def test_the_first_layouts_example_decodes(on_every_path):
    example = Example("mix.md")
    (data, notes), original = example.listing(), example.original()
    tree = first_layout.read(data, len(original))
    assert on_every_path(decoding.decode, tree) == original

    copies, literals = tree.streams
    assert [numbers(note) for note in notes[1:6]] == [
        [len(original) - literals.size],
        [copies.size],
        [*copies.code],
        [1],
        [data[7] // 32, data[7] % 32, BUILT_IN.index(literals.model.recipe)],
    ]
    fitted = literals.model.recipe.fitted(literals.size)
    sizes = re.findall(r"`(\w+_bits)` (\d+)", example.prose)
    assert [getattr(fitted, name) for name, _ in sizes] == [int(size) for _, size in sizes] != []


def test_mix_takes_the_steps_of_its_example(decisions):
    example = Example("mix.md")
    (data, notes), bits = example.listing(), decisions("code_bit")
    decoding.decode(first_layout.read(data, len(example.original())))
    assert bits == [
        (int(probability), int(bit))
        for _, *probabilities, symbol, _ in example.table()
        for probability, bit in zip(probabilities, f"{int(symbol):04b}", strict=True)
    ]

    text, expected_stage = bytearray(1), 0
    for *cells, byte in example.table():
        stage, symbol = int(cells[0]), int(cells[-1])
        assert stage == expected_stage
        if byte:
            listed = LISTED * text[-1] + 14 * stage + symbol
            text.append(COMMON[listed] if stage < 2 else 16 * (stage - 3) + symbol)
            assert text[-1] == int(byte, 16)
        expected_stage = 0 if byte else 3 + symbol if stage == 2 else symbol - 13
    assert text[1:] == quoted(notes[-1])


def test_the_start_takes_the_steps_of_its_example(decisions):
    example = Example("start.md")
    (data, _), bits = example.listing(), decisions("code_bit")
    assert tdagzip.decompress(data).decode() == "".join(row[-1] for row in example.table())
    assert bits == [
        (int(probability), int(bit))
        for *probabilities, symbol, _ in example.table()
        for probability, bit in zip(probabilities, f"{int(symbol):04b}", strict=True)
    ]


def test_quick_takes_the_steps_of_its_example(decisions):
    example = Example("quick.md")
    (data, notes), original = example.listing(), example.original()
    reader, symbols = Reader(data), decisions("code_symbol")
    model = quick.read(reader)
    assert [*model.recipe] == numbers(" ".join(notes))
    assert model.decode(reader.rest(), len(original)) == original
    for number, *stated in example.table():
        starts, symbol = symbols[int(number) - 1]
        assert [symbol, starts[symbol], starts[symbol + 1]] == [*map(int, stated)]


def test_the_blend_takes_the_steps_of_its_example(decisions):
    example, symbols = Example("tdag.md"), decisions("code_symbol")
    assert methods.decode(8, example.listing()[0], 12) == b"ab" * 6
    for number, *stated in example.table():
        starts, rank = symbols[int(number) - 1]
        assert [rank, starts[rank], starts[rank + 1], starts[-1]] == [*map(int, stated)]


def test_sorting_takes_the_steps_of_its_example(monkeypatch):
    example, steps, passing = Example("sorting.md"), [], RansDecoder.code_symbol
    code = example.listing()[0]
    assert SortingModel().encode(b"banana", len(code)) == code

    def recording(decoder, state, bounds, _):
        slot, outcome = decoder._states[state] % 2**15, passing(decoder, state, bounds)
        steps.append([state, slot, outcome, bounds[outcome], [2**15, *bounds][outcome]])
        return outcome

    monkeypatch.setenv(_native.VARIABLE, "python")
    monkeypatch.setattr(RansDecoder, "code_symbol", recording)
    assert SortingModel().decode(code, 6) == b"banana"
    assert steps == [[*map(int, row)] for row in example.table()]


def test_the_example_of_zip_decodes():
    notes, rest, entry = (Example("zip.md").listing(place)[0] for place in range(3))
    assert formats.ZIP.decoder.undo((47,), [notes, rest], 80) == rest + entry


def test_the_example_of_bitmaps_decodes(on_every_path):
    *streams, output = (Example("bitmaps.md").listing(place)[0] for place in range(4))
    assert on_every_path(formats.BITMAPS.decoder.undo, (9,), streams, 10) == output


def test_parity_is_the_polynomial_that_its_page_defines():
    """By Lagrange's formula, which shares nothing with the transform that the code uses."""

    def times(a, b):
        product = 0
        for bit in range(16):
            product ^= a * (b >> bit & 1)
            a = a << 1 ^ 0x1002D * (a >> 15)
        return product

    def vanishing(at, product):
        for point in points[9:]:
            product = times(product, at ^ point)
        return product

    basis, points = [0x800], [0]
    while len(basis) < 16:
        basis.insert(0, times(basis[0], basis[0]) ^ basis[0])
    for element in basis[:4]:
        points += [point ^ element for point in points]
    example, packed = Example("parity.md"), tdagzip.compress(b"a", parity=2)
    assert [f"{points[n]:#06x}" for n in (1, 2, 4)] == re.findall(r"0x\w+", example.prose)
    first, parity = example.listing()[0], example.listing(1)[0]
    assert packed[:28] + packed[1020:1024] == first
    assert b"".join(packed[1024 * n + 22 :][:2] for n in range(1, 6)) == parity
    for point, symbol in zip(points, struct.unpack("<5H", parity), strict=False):
        assert vanishing(points[8], symbol) == vanishing(point, 0x5489)


def test_the_short_examples_of_far_repeats_are_read_so():
    page = (FOLDER / "far-repeats.md").read_text("utf-8")
    corrected, listed = map(bytes.fromhex, re.findall(r"`((?:[0-9a-f]{2} )+[0-9a-f]{2})`", page))
    copy = bytearray(b"0123")
    Corrections.read(Reader(corrected[8:]), 0, 61).apply(copy, 20, 24, -20)
    assert copy == b"0243"
    opened = reference.read(listed, Frame(base=BaseId(1000, b"")), 0)
    assert opened == [([(-900, -890), (-885, -865)], [(3, 7)], 100)]
