import os
import random
import shutil
import zlib
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tdagzip import CorruptError, _native
from tdagzip.coders.varint import pack_numbers
from tdagzip.container import markers
from tdagzip.container.far.parts import Part, Parts
from tdagzip.container.parser import Parser

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    # `verdicts` is meant to gather all of a test's examples.
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def needs():
    """`needs("gcc")` skips the test if that command is missing, or fails it under CI_STRICT=1.

    For what is not a command, say whether it was `found`.
    """

    def check(name, found=None):
        if not (shutil.which(name) if found is None else found):
            give_up = pytest.fail if os.environ.get("CI_STRICT") == "1" else pytest.skip
            give_up(f"needs {name}")

    return check


@pytest.fixture(scope="session")
def shared_data(needs):
    """The folder of public corpora: the one that CORPORA_FOLDER names, or else data/."""
    named = os.environ.get("CORPORA_FOLDER")
    folder = ROOT / (named or "data")
    if not named and not folder.is_dir():
        pytest.skip("the public corpora are not in data/: see docs/development/data.md")
    needs(f"the public corpora in {folder}", found=folder.is_dir())
    return folder


@pytest.fixture(scope="session")
def prose():
    """600,000 compressible bytes: enough to go past the pipeline's start in the caller's thread."""
    words = b"a model predicts the next symbol from those before it and learns as text goes".split()
    return b" ".join(random.Random(1).choices(words, k=150_000))[:600_000]


@pytest.fixture(scope="session")
def on_every_path(needs):
    """Calls a function under each kernel, and returns the result that all agree on.

    An error under any kernel fails the test. The next two fixtures are for bad input.
    """
    needs("the C extension", found=len(_native.kernels()) > 1)

    def call(function, *arguments, **options):
        results = {}
        for name in _native.kernels():
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv(_native.VARIABLE, name)
                results[name] = function(*arguments, **options)
        assert results == dict.fromkeys(results, results["python"])
        return results["python"]

    return call


@pytest.fixture(scope="session")
def refused_on_every_path(on_every_path):
    """Every kernel must raise CorruptError. Python's must name the `cause`, which C's cannot."""

    def check(cause, function, *arguments):
        def attempt():
            with pytest.raises(CorruptError, match=None if _native.in_use() else cause):
                function(*arguments)

        on_every_path(attempt)

    return check


@pytest.fixture
def verdicts(on_every_path):
    """For damaged input. `verdicts(function, ...)` gives the agreed result, or None if all refuse.

    A test whose every input was refused has compared no results, so it fails at its end.
    """
    results = []

    def attempt(function, *arguments):
        try:
            return function(*arguments)
        except CorruptError:
            return None

    def call(function, *arguments):
        results.append(on_every_path(attempt, function, *arguments))
        return results[-1]

    yield call
    assert any(results), "no input gave any bytes"


@pytest.hookimpl(tryfirst=True)  # Before `-m` chooses among the tests.
def pytest_collection_modifyitems(items):
    for item in items:
        quick = item.get_closest_marker("quick_seeds")
        if quick and item.callspec.params["seed"] >= quick.args[0]:
            item.add_marker(pytest.mark.slow)


def pytest_make_parametrize_id(val, argname):
    """Parallel workers must agree on each test's name, but gzip data holds the time of day."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def versions():
    """Makes some noise and its later versions, each with a few changes. Only copies shrink them."""

    def make(size, count, seed=0):
        chance = random.Random(seed)
        found = [chance.randbytes(size)]
        while len(found) < count:
            version = bytearray(found[-1])
            for _ in range(4):
                place = chance.randrange(len(version))
                version[place : place + chance.randrange(60)] = chance.randbytes(
                    chance.randrange(60)
                )
            found.append(bytes(version))
        return found

    return make


@pytest.fixture(scope="session")
def placed_blocks():
    """Gives each block of a stream, after the places where its header and its payload start."""

    def blocks(packed):
        parser, found = Parser(concatenated=True), []
        parser.feed(packed)
        while block := parser.next_block():
            payload = parser.position - len(block.payload)
            found.append((payload - len(markers.block_header(block.header)), payload, block))
        return found

    return blocks


@pytest.fixture(scope="session")
def forge():
    """Makes a frame that should give `data`. All its checks pass, whatever its copies say.

    Each block is a count of bytes, which is stored, or a tuple: its size, its literals, and the
    numbers of its list of copies.
    """

    def frame(data, *blocks, window=1 << 20, base=None):
        pieces, tally = [markers.frame_header(markers.Frame(window, base))], markers.Tally()
        for block in blocks:
            size = block if isinstance(block, int) else block[0]
            method, payload = 0, (own := data[tally.total : tally.total + size])
            if not isinstance(block, int):
                both = (Part.of(one, 0, one) for one in (pack_numbers(block[2]), block[1]))
                method, payload = markers.FAR, Parts(*both).pack()
            header = markers.BlockHeader(method, tally.total, size, len(payload), zlib.crc32(own))
            pieces += markers.block_header(header), payload
            tally = tally.add(header)
        return b"".join([*pieces, markers.end_mark(tally)])

    return frame
