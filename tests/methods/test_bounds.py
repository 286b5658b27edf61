"""What a forged payload can make a decoder take: the memory, and the work before it is refused."""

import random
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

from tdagzip import CorruptError, _native, methods
from tdagzip.coders.varint import pack_numbers
from tdagzip.methods import papers
from tdagzip.methods.mix import engine, filters, recipe_bytes, streams
from tdagzip.models.mix.recipe import Context, Recipe
from tdagzip.transforms import repeats, samples

MIB, GIB = 1 << 20, 1 << 30
FIXED = 6 * MIB  # For the tables whose size depends on no block's.
QUICK = Recipe((Context(0xFF),), table_bits=4, finder_bits=4, gate_bits=6, gate=32767)
WIDEST = samples.Samples(1, channels=8, columns=samples.MAX_COLUMNS, groups=8)

MEASURE = """
import re, sys
from tdagzip import methods

def status(name):
    return int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) << 10

payload, resident, mapped = sys.stdin.buffer.read(), status("VmRSS"), status("VmSize")
text = methods.decode(int(sys.argv[1]), payload, int(sys.argv[2]))
print(len(text), status("VmHWM") - resident, status("VmPeak") - mapped)
"""


@pytest.fixture
def peaks(needs):
    """Decodes in a new process. Gives the length, and the most bytes made resident, and mapped."""
    needs("the C extension", found=_native.in_use())
    if not Path("/proc/self/status").exists():
        pytest.skip("reads Linux's /proc")

    def measure(method, payload, size):
        command = [sys.executable, "-c", MEASURE, str(method), str(size)]
        done = subprocess.run(command, input=payload, capture_output=True, check=True)
        return tuple(map(int, done.stdout.split()))

    return measure


def traced_peak_of_refusal(function, *arguments):
    tracemalloc.start()
    try:
        with pytest.raises(CorruptError):
            function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def wide_image(size):
    head = pack_numbers([0, 0, 1, streams._SPELLED_OUT * streams._FORM + streams._FILTER])
    head += filters.pack(filters.Filter(2, WIDEST)) + recipe_bytes.pack(QUICK)
    return methods.MIX, head + engine.encode(bytes(size), QUICK, None, size), size


def most_stretches(size):
    count, half = size // 1024, size // 2
    cuts = b"".join(pack_numbers([i % 2, 1024]) for i in range(count))
    run = pack_numbers([streams._COPIES])
    run += streams.pack_copies(half - 1, pack_numbers([1, half - 1, 1])) + b"a"
    head = pack_numbers([0, 0, 2, count, 2 * len(cuts)]) + cuts
    return methods.MIX, head + pack_numbers([half, len(run)]) + run + run, size


def largest_table(size):
    recipe = Recipe(tuple(Context(2**64 - 1 >> i) for i in range(23)), table_bits=24)
    head = pack_numbers([0, 0, 1, streams._SPELLED_OUT * streams._FORM]) + recipe_bytes.pack(recipe)
    code = engine.encode(random.Random(1).randbytes(size), recipe, None, 2 * size)
    return methods.MIX, head + code, size


def paper_noise(name, coder, size, **changes):
    """Noise makes the most nodes, though the encoder would store it."""
    (paper,) = (paper for paper in papers.PAPERS if paper.name == name)
    numbers = papers.with_defaults(paper, changes)
    flags = (2 << len(numbers)) - 2 + papers.CODERS.index(coder)
    text = random.Random(1).randbytes(size // 3) * 3  # Again, so that each node gets a code.
    code = papers.encode_text(name, coder, numbers, text, 9 * size)
    return paper.method, pack_numbers([flags, *numbers.values()]) + code, len(text)


GREEDY = {
    "wide image": lambda: wide_image(6 * MIB),
    "most stretches": lambda: most_stretches(64 * MIB),
    "largest table": lambda: largest_table(20_000),
    "tdag": lambda: paper_noise(
        "tdag", "huffman", 300_000, theta=0, min_count=1, max_nodes=530_000
    ),
    "alz": lambda: paper_noise("alz", "huffman", 300_000, max_nodes=530_000),
    "definitions": lambda: paper_noise("definitions", "arithmetic", 200_000),
}


@pytest.mark.parametrize("case", GREEDY)
def test_the_real_peak_of_memory_is_near_the_estimate(peaks, case):
    method, payload, size = GREEDY[case]()
    length, peak, _ = peaks(method, payload, size)
    assert length == size
    assert peak <= 1.1 * methods.memory_to_decode(method, payload, size) + FIXED


@pytest.mark.parametrize("path", _native.kernels())
def test_a_code_too_short_for_its_size_is_refused_before_any_allocation(monkeypatch, path):
    monkeypatch.setenv(_native.VARIABLE, path)
    assert traced_peak_of_refusal(methods.decode, methods.MIX, b"\x05abcd", GIB) < 8 * MIB


def test_the_densest_code_is_not_taken_for_too_short(needs):
    needs("the C extension", found=_native.in_use())
    text = bytes(16 * MIB)
    code = engine.encode(text, QUICK, None, 1000)
    assert len(text) / len(code) > 100_000
    assert engine.decode(code, QUICK, None, len(text)) == text


@pytest.mark.parametrize("path", _native.kernels())
def test_copies_are_added_up_before_any_is_made(monkeypatch, path):
    monkeypatch.setenv(_native.VARIABLE, path)
    one_short = pack_numbers([1, 64 * MIB - 2, 1])
    assert traced_peak_of_refusal(repeats.restore, b"a", one_short, 64 * MIB) < MIB


def test_a_short_text_gets_no_room_for_long_rows(peaks):
    length, _, mapped = peaks(*wide_image(500))
    assert length == 500
    assert mapped < FIXED


@pytest.mark.parametrize("size", [0, 1, 7, 8, 9, 60, 63, 64, 65, 72, 200, 330])
@pytest.mark.parametrize("columns", [8, samples.MAX_COLUMNS])
def test_rows_may_reach_back_past_the_start_of_the_text(on_every_path, size, columns):
    text, form = random.Random(size).randbytes(size), WIDEST._replace(columns=columns)
    residuals = on_every_path(samples.convert, form, text, undoing=False)
    assert on_every_path(samples.convert, form, residuals, undoing=True) == text
