import random
from pathlib import Path

import pytest

from tdagzip import _native
from tdagzip.apps.explain.blocks import Block
from tdagzip.apps.explain.costs import costs
from tdagzip.apps.explain.odd import odd_lines

CORPORA = Path(__file__).resolve().parents[3] / "corpora"


@pytest.fixture(autouse=True)
def _compiled(needs):
    needs("the C extension", found=len(_native.kernels()) > 1)


def log(size, seed=1):
    """Lines whose random ids cost more bits than a line of prose."""
    pick = random.Random(seed)
    forms = ["INFO open session {}", "INFO wrote block {} to disk", "WARN retrying request {}"]
    return [
        f"2024-03-01 10:{n // 200:02}:{n // 4 % 50:02} {form}".format(
            pick.randbytes(pick.choice([8, 16, 64])).hex()
        ).encode()
        for n, form in enumerate(pick.choices(forms, [60, 39, 1], k=size))
    ]


def long_lines(name):
    return [line for line in (CORPORA / name).read_bytes().splitlines() if len(line.strip()) > 30]


def numbers(lines, wanted, baseline=b""):
    found = odd_lines(Block(b"\n".join(lines) + b"\n"), wanted, 6, baseline)
    assert [line.text.encode() for line in found] == [lines[line.number - 1] for line in found]
    return sorted(line.number for line in found)


ODD = {
    "prose": long_lines("sample.txt")[20:30],
    "code": long_lines("sample.lisp")[200:210],
    "alike": [b"Dec 10 gate sshd[%d]: Failed password" % n for n in range(10)],
}


@pytest.mark.parametrize("kind", ODD)
@pytest.mark.parametrize("together", [True, False])
@pytest.mark.parametrize("size", [3000, pytest.param(10_000, marks=pytest.mark.slow)])
def test_ten_odd_lines_are_the_top_ten(kind, together, size):
    step = 1 if together else (size - 500) // 10
    lines, places = log(size), range(500, 500 + 10 * step, step)
    for place, line in zip(places, ODD[kind], strict=True):
        lines.insert(place - 1, line)
    assert numbers(lines, 10) == list(places)


def test_line_numbers_count_the_long_repeats_that_the_model_skips():
    lines = log(300) * 20 + [b"x" * 9000]
    for place, line in zip((1, 2000, 4000, 6005), ODD["prose"], strict=False):
        lines.insert(place - 1, line)
    assert set(numbers(lines, 5)) >= {1, 2000, 4000, 6005}


def test_a_baseline_says_what_is_normal():
    first, second = ODD["prose"][:2]
    lines = log(500)
    lines[100], lines[300] = first, second
    assert numbers(lines, 1, b"\n".join([*log(500, 2), first, first])) == [301]
    assert numbers(lines, 1, b"\n".join([*log(500, 2), second, second])) == [101]


def test_the_bits_are_those_of_the_pass():
    text = b"one line\nand then another\n"
    found = {line.number: line.bits for line in odd_lines(Block(text), 5, 6, b"")}
    assert found == pytest.approx({1: sum(costs(text)[:9]), 2: sum(costs(text)[9:])}, rel=1e-5)
