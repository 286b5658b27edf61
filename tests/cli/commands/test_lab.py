import re
from pathlib import Path
from random import Random

import pytest

from tdagzip.cli.commands.lab import EXPERIMENTS

ROOT = Path(__file__).resolve().parents[3]


def test_the_bare_command_lists_every_experiment(run):
    assert re.findall(r"^  (\w\S+)  ", run("lab").decode(), re.M) == list(EXPERIMENTS)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("convergence", r"\n100 +9\d\.\d%"),
        ("smart-home", r"Active LeZi +7\d\.\d% +8\d\.\d% +9\d\.\d%"),
        ("timing", r"the paper +70\.0%"),
        ("words", r"Found: +the "),
        ("morse", r"true letters cost 4\.\d\d bits"),
        ("roman", r"definitions +\d\d\.\d%"),
        ("pennies", r"likes heads +[67]\d\.\d%"),
    ],
)
def test_an_experiment_runs_with_no_arguments(run, name, expected):
    assert re.search(expected, run("lab", name).decode())


def test_those_that_need_data_say_what_to_give(fail):
    assert "a file for each user" in fail("lab", "unix", status=2)
    assert "for each author" in fail("lab", "authorship", status=2)
    assert "needs two authors" in fail("lab", "authorship", ".")
    assert "gone: No such file" in fail("lab", "words", "gone")
    assert "at least two letters" in fail("lab", "morse", "-", data=b"123")
    assert "'x\\x1b' is not a move" in fail("lab", "pennies", "-", data=b"h t x\x1b")


def test_unix_reads_a_history_as_it_was_saved(tell):
    Path("users").mkdir()
    Path("users/a").write_text("#170000\r\ncd here\r\n\r\nls -l\r\n" * 100, "utf-16")
    Path("users/b").write_text("ls\n")
    output, errors = tell("lab", "unix", "users")
    assert re.search(r"Commands: 200\..*Active LeZi +100\.0% +41\.34%", output.decode(), re.S)
    assert errors.startswith("tdagzip: users/b: left out")


def test_pennies_takes_moves_from_a_file_or_a_player(run, tell):
    spellings = [b"hhthtt" * 9, b"1,1,0,1,0,0\r\n" * 9, b"Heads heads TAILS H t T\n" * 9]
    (output,) = {run("lab", "pennies", "-", data=data) for data in spellings}
    assert re.search(rb"- +54 ", output)
    output, errors = tell("lab", "pennies", "--play", data=b"h\nwhat\nhhhh\nq\nt\n")
    assert re.search(rb"won [45] of 5 rounds", output)
    assert "'what' is not a move" in errors


@pytest.fixture
def library():
    chance = Random(0)
    for folder, liked in [("ann", "ijklmn"), ("bo\x1b", "uvwxyz"), ("Disputed", "uvwxyz")]:
        Path("texts", folder).mkdir(parents=True)
        for name in "123":
            text = " ".join(chance.choices("abcdefgh" + liked, k=600))
            Path("texts", folder, name).write_text(text, "utf-16" if name == "2" else "ascii")
    Path("texts/ann/.DS_Store").write_bytes(bytes(9))


def test_authorship_finds_the_unknown_texts_and_escapes_names(run, library):
    output = run("lab", "authorship", "texts").decode()
    assert "Verdicts: bo\\x1b 3 of 3." in output
    assert "Leave-one-out: 6 of 6" in output


def test_a_text_that_is_judged_is_not_also_known(tell, fail, library):
    output = tell("lab", "authorship", "texts", "./texts/ann/1")[0].decode()
    assert "Reading 5 known texts" in output
    assert "Verdicts: ann 1 of 1." in output
    assert "no author named 'cy'" in fail("lab", "authorship", "texts", "--author", "cy")
