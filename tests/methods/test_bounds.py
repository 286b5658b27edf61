"""What a forged payload can make a decoder take: the memory, and the work before it is refused."""

import random
import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

from tdagzip import CorruptError, _native, methods
from tdagzip.coders.varint import pack_numbers
from tdagzip.formats import SAMPLES, X86
from tdagzip.formats.samples import model as samples
from tdagzip.formats.streams import Kind
from tdagzip.methods import papers
from tdagzip.methods.mix import engine
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.stored import AS_IS
from tdagzip.methods.tree.nodes import Branch, CodedStream, Leaf, Tree
from tdagzip.methods.tree.payload import pack
from tdagzip.methods.tree.repeats import decode as repeats
from tdagzip.methods.tree.transforms import REPEATS, SPLIT
from tdagzip.models.mix.recipe import Context, Recipe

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


def traced_peak_of_refusal(cause, function, *arguments):
    tracemalloc.start()
    try:
        with pytest.raises(CorruptError, match=cause):
            function(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def coded(recipe, text):
    model = MixModel(recipe)
    return CodedStream(Kind.BINARY, model, len(text), model.encode(text, 2 * len(text)))


def stored(text):
    return CodedStream(Kind.BINARY, AS_IS, len(text), text)


def forged(root, *streams):
    return methods.TREE, pack(Tree(root, list(streams))), root.size


def run_of(size):
    """A node that takes a list of copies from stream 0, and a byte from stream 1; and that list."""
    copies = pack_numbers([1, size - 1, 1])
    return Branch(size, REPEATS, (), [Leaf(len(copies), 0), Leaf(1, 1)]), copies


def wide_image(size):
    return forged(Branch(size, SAMPLES, WIDEST, [Leaf(size, 0)]), coded(QUICK, bytes(size)))


def most_segments(size):
    count, (run, copies) = size // 32, run_of(size // 2)
    order = pack_numbers([0, 32, 1, 32]) * (count // 2)
    root = Branch(size, SPLIT, (count,), [Leaf(len(order), 0), run, run])
    return forged(root, stored(order + 2 * copies), stored(b"ab"))


def deep_tree(size):
    node, copies = run_of(size)
    for _ in range(10):
        node = Branch(size, X86, (), [node])
    return forged(node, stored(copies), stored(b"a"))


def largest_table(size):
    recipe = Recipe(tuple(Context(2**64 - 1 >> i) for i in range(23)), table_bits=24)
    return forged(Leaf(size, 0), coded(recipe, random.Random(1).randbytes(size)))


def paper_noise(name, coder, size, **changes):
    """Noise makes the most nodes, though the encoder would store it."""
    paper = papers.BY_NAME[name]
    numbers = papers.with_defaults(paper, changes)
    flags = (2 << len(numbers)) - 2 + papers.CODERS.index(coder)
    text = random.Random(1).randbytes(size // 3) * 3  # Again, so that each node gets a code.
    code = papers.encode_text(name, coder, numbers, text, 9 * size)
    return paper.method, pack_numbers([flags, *numbers.values()]) + code, len(text)


GREEDY = {
    "wide image": lambda: wide_image(6 * MIB),
    "most segments": lambda: most_segments(16 * MIB),
    "deep tree": lambda: deep_tree(16 * MIB),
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
    assert peak <= 1.1 * methods.find(method).memory(payload, size) + FIXED


@pytest.mark.parametrize("method", [methods.FIRST_LAYOUT, methods.TREE])
@pytest.mark.parametrize("path", _native.kernels())
def test_a_code_too_short_for_its_size_is_refused_before_any_allocation(monkeypatch, path, method):
    monkeypatch.setenv(_native.VARIABLE, path)
    assert traced_peak_of_refusal("too short", methods.decode, method, b"\x05abcd", GIB) < 8 * MIB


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
    cause = "do not add up" if path == "python" else "coded data"
    assert traced_peak_of_refusal(cause, repeats.restore, b"a", one_short, 64 * MIB) < MIB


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
