import os
import random
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tdagzip import CorruptError, _native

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
def shared_data():
    """The folder of public corpora."""
    folder = ROOT / "data"
    if not folder.is_dir():
        pytest.skip("the public corpora are not in data/: see docs/development/data.md")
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


def pytest_make_parametrize_id(val, argname):
    """Parallel workers must agree on each test's name, but gzip data holds the time of day."""
    return argname if isinstance(val, bytes) else None
