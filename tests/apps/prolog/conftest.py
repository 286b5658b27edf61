import subprocess

import pytest


@pytest.fixture
def consult(needs, tmp_path):
    """What a goal prints after plain `swipl` has loaded a text. It must load in silence."""
    needs("swipl")

    def consult(text, goal):
        (tmp_path / "out.pl").write_text(text, "utf-8")
        command = ["swipl", "-q", "-f", "none", "-g", goal, "-t", "halt", tmp_path / "out.pl"]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
        assert (done.returncode, done.stderr) == (0, b"")
        return done.stdout.decode()

    return consult
