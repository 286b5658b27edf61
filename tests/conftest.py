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
    suppress_health_check=[HealthCheck.too_slow],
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
    """Calls a function under each code path, and returns the result that all agree on."""
    needs("the C extension", found=len(_native.kernels()) > 1)

    def call(function, *arguments, **options):
        results = {}
        for name in _native.kernels():
            with pytest.MonkeyPatch.context() as patch:
                patch.setenv(_native.VARIABLE, name)
                try:
                    results[name] = function(*arguments, **options)
                except CorruptError:
                    results[name] = CorruptError
        assert results == dict.fromkeys(results, results["python"])
        return results["python"]

    return call


def pytest_make_parametrize_id(val, argname):
    """Parallel workers must agree on each test's name, but gzip data holds the time of day."""
    return argname if isinstance(val, bytes) else None
