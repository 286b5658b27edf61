"""The kernel built by itself: for ARM under an emulator, and with sanitizers."""

import io
import random
import struct
import subprocess
from pathlib import Path

import pytest

from tdagzip import CorruptError, _native
from tdagzip.coders.arithmetic import RangeEncoder
from tdagzip.methods.mix import engine, starts
from tdagzip.methods.quick import QuickModel
from tdagzip.models.mix.model import Mix
from tdagzip.models.mix.recipe import ABOVE, LINE, Context, Recipe

SOURCES = Path(_native.__file__).parents[1]
DRIVER = Path(__file__).with_name("mix_driver.c")
FAILURES = {2: None, 3: CorruptError}  # By tdz_status: no room, and corrupt.

# The builds optimize little, to compile quickly.
# A fixed address keeps AddressSanitizer clear of systems that randomize many of its bits.
SANITIZED = (
    "-Og -no-pie -fsanitize=address,undefined -fno-sanitize-recover=all -DTDZ_CHECKED_MEMORY"
)
BUILDS = {  # The kernel, the compiler, its flags, and the emulator.
    "neon": ("neon", "aarch64-linux-gnu-gcc", "-O1 -static", ["qemu-aarch64"]),
    "sanitized": ("portable", "gcc", SANITIZED, []),
}


@pytest.fixture(scope="module", params=BUILDS)
def run(request, needs, tmp_path_factory):
    """Gives a list of jobs to a build of the driver, and returns its answers."""
    name, compiler, flags, emulator = BUILDS[request.param]
    for tool in compiler, *emulator:
        needs(tool)
    program = tmp_path_factory.mktemp(request.param) / "mix_driver"
    command = [compiler, *flags.split(), "-Wall", "-Wextra", "-Werror", "-o", program]
    empty = b"#include <stdlib.h>\nint main(void) { return 0; }"
    trial = subprocess.run([*command, "-xc", "-"], input=empty, capture_output=True)
    needs(f"the libraries for {compiler} {flags}", found=trial.returncode == 0)
    files = f"models/kernels/{name}", "models/mix/model", "models/quick/model", "_native/pages"
    sources = [DRIVER, *(SOURCES / f"{file}.c" for file in files)]
    sources += (path for path in SOURCES.glob("models/sorting/*.c") if path.name != "pairs.c")
    subprocess.run([*command, f"-DKERNEL=mix_{name}", "-I", SOURCES, *sources], check=True)

    def call(jobs):
        result = subprocess.run(
            [*emulator, program, name], input=b"".join(jobs), capture_output=True
        )
        assert result.returncode == 0, result.stderr.decode()
        output = io.BytesIO(result.stdout)
        answers = []
        while head := output.read(16):
            status, length = struct.unpack("<2Q", head)
            answers.append(FAILURES[status] if status else output.read(length))
        return answers

    return call


def job(case, code=None, room=None, first_part=0):
    """Asks to encode the case's text or, given a code, to decode as many bytes."""
    text, recipe, table = case
    numbers = recipe.fitted(len(text)).numbers() if isinstance(recipe, Recipe) else recipe
    parts = [
        struct.pack(f"<{len(numbers)}Q", *numbers),
        table or b"",
        text if code is None else code,
    ]
    size = len(text) if code is not None else 30 * len(text) if room is None else room
    frozen, *start = getattr(recipe, "start", None) or (0, b"", b"")
    head = code is not None, *map(len, parts), size, first_part, frozen, *map(len, start)
    return b"".join([struct.pack("<9Q", *head), *parts, *start])


def check_both_ways(run, cases):
    codes = [engine.encode(*case, 30 * len(case[0])) for case in cases]
    assert run(map(job, cases)) == codes
    assert run(map(job, cases, codes)) == [text for text, _, _ in cases]


def test_it_writes_the_same_code_as_the_host_and_reads_it_back(run, any_case):
    check_both_ways(run, [any_case(random.Random(seed), most_pieces=8) for seed in range(50)])


def test_it_does_so_from_a_start_too(run, any_case, any_start):
    english = (Path(__file__).parents[3] / "corpora" / "sample.txt").read_bytes()[:600]
    cases = [(english, recipe, None) for recipe in starts.load(starts.GENERAL)]
    for chance in map(random.Random, range(6)):
        text, recipe, table = any_case(chance, most_pieces=4)
        cases.append((english[:100] + text, any_start(chance, recipe), table))
    check_both_ways(run, cases)


def test_the_quick_model_does_too(run, any_quick_case):
    cases = [any_quick_case(random.Random(seed)) for seed in range(40)]
    codes = [QuickModel.of(*model).encode(text, 30 * len(text)) for text, *model in cases]
    assert run(map(job, cases)) == codes
    assert run(map(job, cases, codes)) == [text for text, _, _ in cases]


def test_block_sorting_does_too(run, any_text_to_sort):
    texts = [any_text_to_sort(random.Random(seed), 40_000) for seed in range(60)]
    codes = [_native.core.sorting_encode(_native.kernel(), text)[2] for text in texts]
    assert run(job((text, (), None)) for text in texts) == codes


def test_facts_may_look_past_the_last_byte(run):
    contexts = (Context(0, ABOVE, 2**64 - 1), Context(0, LINE, 2**64 - 1))
    check_both_ways(run, [(b"no newline", Recipe(contexts, stride=n), None) for n in (1, 2, 3)])


def test_a_match_that_lies_ahead_may_run_past_the_last_byte(run):
    noise = random.Random(1).randbytes(120)
    recipe = Recipe((Context(0xFF),), cursors=2, chunk_bits=9, most_misses=32)
    check_both_ways(run, [(noise + bytes(392) + noise[80:], recipe, None)])


def test_it_reads_noise_as_the_host_does(run, any_case):
    jobs, texts = [], []
    for chance in map(random.Random, range(100, 130)):
        text, recipe, table = case = any_case(chance, most_pieces=6)
        code = chance.choice([chance.randbytes(len(text)), b"\xff" * 40, chance.randbytes(20)])
        jobs.append(job(case, code))
        try:
            texts.append(engine.decode(code, recipe, table, len(text)))
        except CorruptError:
            texts.append(CorruptError)
    assert 0 < texts.count(CorruptError) < len(texts)
    assert run(jobs) == texts


def test_it_stays_within_its_room(run):
    case = (random.Random(1).randbytes(300), Recipe((Context(0xFF),)), None)
    code = engine.encode(*case, 1000)
    rooms = [0, 1, 100, len(code) - 1, len(code)]
    assert run(job(case, room=room) for room in rooms) == [None, None, None, None, code]


def test_a_second_call_goes_on_as_the_definition_does(run, any_case):
    jobs, answers = [], []
    for chance in map(random.Random, range(200, 208)):
        text, recipe, table = case = any_case(chance, most_pieces=8)
        cut = chance.randint(0, len(text))
        model, encoder = Mix(recipe.fitted(len(text)), table), RangeEncoder()
        model.code(encoder, text[:cut])
        model.code(encoder, text[cut:])
        code = encoder.finish()
        jobs += [job(case, first_part=cut), job(case, code, first_part=cut)]
        answers += [code, text]
    assert run(jobs) == answers
