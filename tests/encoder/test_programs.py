import random
import runpy
import struct
from pathlib import Path

import pytest

import tdagzip
from tdagzip.encoder import drafts, planner, segments, survey
from tdagzip.encoder.settings import Settings
from tdagzip.formats.streams import TEXTS, Kind

WINDOW = survey.WINDOW
CASES = Path(__file__).parent.parent / "cases"
ARM64_OPCODES = bytes.fromhex("12 14 17 1a 39 52 54 71 8b 91 94 97 a8 a9 aa b4 b9 d1 d2 d6 eb f9")
X86_BYTES = bytes.fromhex("08 0f 10 18 20 24 40 41 44 48 4c 74 75 83 85 89 8b 8d c0 c7 e9 eb")
WASM_BYTES = bytes.fromhex("02 03 04 0b 0d 10 20 21 22 24 28 2d 36 40 41 45 47 6a 6b 71 7f")


def arm64_code(words, address=0):
    """Common opcodes, and now and then an ADRP for the page at 1 MiB."""
    chance, code = random.Random(1), []
    for place in range(address, address + 4 * words, 4):
        pages = 256 - place // 4096
        adrp = 0x90000000 | (pages & 3) << 29 | pages >> 2 << 5
        other = chance.choice(ARM64_OPCODES) << 24 | chance.randrange(4) << 5 | chance.randrange(4)
        code.append(other if chance.randrange(8) else adrp)
    return struct.pack(f"<{words}I", *code)


def program():
    chance = random.Random(2)
    tables = runpy.run_path(CASES / "unwind.py")["frames"](chance, 2000)
    return (
        arm64_code(5 * WINDOW)
        + tables
        + runpy.run_path(CASES / "columns.py")["table"](chance, 9000, 6)
    )


def routes_in(data):
    return [segment.route for segment in segments.divide(data, Settings())]


def transforms_in(draft):
    if not isinstance(draft, drafts.Step):
        return set()
    return {draft.transform.name}.union(*map(transforms_in, draft.children))


@pytest.mark.parametrize(("kind", "common"), [(Kind.X86, X86_BYTES), (Kind.WASM, WASM_BYTES)])
def test_code_is_told_by_its_common_bytes(kind, common):
    code = bytes(random.Random(1).choices(common, k=5 * WINDOW))
    assert [route.type.kind for route in routes_in(code)] == [kind]


def test_every_kernel_counts_the_same_signs(on_every_path):
    shifted = [bytes(offset) + arm64_code(WINDOW // 4)[: WINDOW - offset] for offset in range(4)]
    others = [bytes(random.Random(1).choices(own, k=WINDOW)) for own in (X86_BYTES, WASM_BYTES)]
    windows = on_every_path(survey.survey, b"".join(shifted + others)[:-5])
    assert [window.dialect for window in windows] == list(range(6))


@pytest.mark.parametrize("form", ["<f", ">f", "<i", "<h", "B"])
def test_numbers_are_not_taken_for_code(form):
    chance = random.Random(1)
    values = [chance.gauss(0, 1e-3) for _ in range(5 * WINDOW)]
    numbers = values if "f" in form else [min(int(abs(value) * 6e4), 255) for value in values]
    data = b"".join(struct.pack(form, number) for number in numbers)
    assert max(window.signs for window in survey.survey(data)) < 12


@pytest.mark.parametrize("cut", [0, 1, 514, 3071])
def test_the_words_and_pages_of_a_slice_of_arm64_are_found(cut):
    (route,) = routes_in(arm64_code(10_000)[cut:])
    (piece,) = route.choice
    assert piece.address % 4 == cut % 4
    assert abs((piece.address - cut + 2048) % 4096 - 2048) <= 16


def test_arm64_is_cut_where_its_words_shift():
    code = arm64_code(WINDOW)
    (route,) = routes_in(code + b"\0\0" + code)
    assert [(piece.length, piece.address % 4) for piece in route.choice] == [
        (len(code), 0),
        (len(code) + 2, 2),
    ]


@pytest.mark.parametrize(("level", "used"), [(1, {"arm64"}), (6, {"arm64", "unwind", "columns"})])
def test_a_program_takes_its_transforms_and_comes_back(needs, level, used):
    needs("the C extension", found=tdagzip._native.in_use())
    data = program()
    assert transforms_in(planner.plan(data, Settings(level))) - {"split", "repeats"} == used
    assert tdagzip.decompress(tdagzip.compress(data, level=level)) == data


def test_a_jump_table_is_not_taken_for_text():
    offsets = random.Random(1).choices([-0x11020, -0x11134, -0x1BB50], k=3000)
    assert routes_in(struct.pack("<3000i", *offsets))[0].type.kind not in TEXTS


def test_a_short_table_beside_as_much_text_keeps_a_stream_of_its_own(prose):
    table = bytes(random.Random(1).choices(b"\0\1\2\x80", k=6 * WINDOW))
    first, second = routes_in(prose[: 10 * WINDOW] + table)
    assert first.type.kind in TEXTS
    assert second.type.kind not in TEXTS
