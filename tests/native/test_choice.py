import os
import subprocess
import sys

import pytest

from tdagzip import _native


def run(*arguments, data=b"", **variables):
    environment = {**os.environ, _native.VARIABLE: "", **variables}
    return subprocess.run(
        [sys.executable, *arguments], input=data, capture_output=True, env=environment
    )


@pytest.mark.parametrize("name", _native.kernels())
def test_the_variable_forces_a_path_and_version_names_it(name):
    assert f"kernel: {name}" in run("-m", "tdagzip", "-V", TDAGZIP_KERNEL=name).stdout.decode()


def test_a_path_that_cannot_run_is_one_line_of_error():
    result = run("-m", "tdagzip", data=b"text " * 20, TDAGZIP_KERNEL="abacus")
    assert result.returncode == 1
    (line,) = result.stderr.decode().splitlines()
    assert "TDAGZIP_KERNEL is 'abacus'" in line


def test_without_the_extension_it_warns_once_and_writes_the_same_bytes():
    script = "import sys; sys.modules['tdagzip._native._core'] = None\n"
    script += "from tdagzip.cli import main; main()"
    slow = run("-c", script, data=b"text " * 20)
    (line,) = slow.stderr.decode().splitlines()
    assert "very slow" in line
    assert slow.stdout == run("-m", "tdagzip", data=b"text " * 20).stdout
