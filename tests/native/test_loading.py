import subprocess
import sys

import pytest

from tdagzip import _native

# Python's own module for them has a new name and new calls in 3.13.
IN_SUBINTERPRETERS = """
import sys
try:
    import _interpreters as interpreters
except ImportError:
    import _xxsubinterpreters as interpreters
for _ in range(2):
    one = interpreters.create()
    failure = interpreters.run_string(one, f"import sys; sys.path = {sys.path}\\n" + sys.argv[1])
    assert not failure, failure
    interpreters.destroy(one)
"""
ROUND_TRIP = """
import tdagzip
from tdagzip import _native
assert tdagzip.decompress(tdagzip.compress(b"abc" * 999, threads=1), threads=1) == b"abc" * 999
print(_native.kernel(), flush=True)
"""
FAILING_IMPORT = """
import sys
class Finder:
    def find_spec(name, *_):
        if name.endswith("._core"):
            raise {}
sys.meta_path.insert(0, Finder)
from tdagzip import _native
_native.kernel()
"""


def test_subinterpreters_use_the_same_kernel():
    command = [sys.executable, "-c", IN_SUBINTERPRETERS, ROUND_TRIP]
    assert subprocess.check_output(command, text=True).split() == [_native.kernel()] * 2


@pytest.mark.parametrize(
    ("error", "said", "unsaid"),
    [
        ("ModuleNotFoundError()", "install a C compiler", "cannot be loaded"),
        ("ImportError('wrong ELF class')", "the cause is: wrong ELF class", "compiler"),
    ],
)
def test_the_warning_gives_the_true_cause(monkeypatch, error, said, unsaid):
    monkeypatch.delenv(_native.VARIABLE, raising=False)
    command = [sys.executable, "-c", FAILING_IMPORT.format(error)]
    warning = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert said in warning
    assert unsaid not in warning
