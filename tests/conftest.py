import random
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
def shared_data():
    """The folder of public corpora beside the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public corpora are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def prose():
    """600,000 compressible bytes: enough to go past the pipeline's start in the caller's thread."""
    words = b"a model predicts the next symbol from those before it and learns as text goes".split()
    return b" ".join(random.Random(1).choices(words, k=150_000))[:600_000]


@pytest.fixture(scope="session")
def on_every_path():
    """Calls a function under each code path, and returns the result that all agree on."""
    if len(_native.kernels()) < 2:
        pytest.skip("the C extension is not built")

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
