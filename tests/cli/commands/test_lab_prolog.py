import os
import re
from pathlib import Path

import pytest
from click.testing import CliRunner

from tdagzip.apps.prolog.figure6 import Example
from tdagzip.cli.commands.lab import prolog
from tdagzip.cli.program import Program

# Each clause that is passed over costs real time, so that the check by the clock is never close.
PROGRAM = "".join(f"word(Word) :- spelt({n}, Word).\n" for n in range(5))
PROGRAM += "spelt(4, 'é').\n"
QUERIES = "?- word('é').\nword('é').\n" * 5


@pytest.fixture
def files():
    Path("p.pl").write_text(PROGRAM, "utf-8")
    Path("q.pl").write_text(QUERIES, "utf-8")
    return "lab", "prolog", "p.pl", "q.pl"


def test_a_program_is_optimised_however_it_was_saved_or_named(needs, run):
    needs("swipl")
    name = "it's a), halt. é.pl"
    Path(name).write_text(PROGRAM, "utf-16", newline="\r\n")
    Path("q.pl").write_text(QUERIES, "utf-8-sig", newline="\r\n")
    report = run("lab", "prolog", name, "q.pl", "-o", "out.pl").decode()
    assert "reorder word/1: clause 5 led to the answer in 10 of 10 calls" in report
    assert "fell from 100 to " in report
    text = Path("out.pl").read_text("utf-8")
    assert text.startswith(":- encoding(utf8).\n")
    assert re.search(r"\nword\(é\)\.\n|\nword\(Word\) :-\n    spelt\(4, Word\)\.\nword", text)


def test_the_report_counts_changed_first_answers_and_offers_to_keep_them(needs, files, monkeypatch):
    needs("swipl")
    monkeypatch.setattr("tdagzip.apps.prolog.optimiser._race", lambda *_: (1, 1))
    Path("p.pl").write_text("size(1, one). size(2, two). size(3, three). size(_, many).")
    Path("q.pl").write_text("size(9, S).\n" * 19 + "size(1, S).")
    free, kept = (CliRunner().invoke(Program(), [*files, *flag]) for flag in ([], ["--keep-order"]))
    assert "changed for 1 of 20 training queries.\nUse --keep-order" in free.output
    assert kept.output.endswith("changed for 0 of 20 training queries.\n")
    assert "fell from 77 to 39" in kept.output


def test_no_file_is_harmed(files, fail):
    Path("out.pl").write_text("mine")
    assert "already exists" in fail(*files, "-o", "out.pl")
    assert "p.pl: input and output are the same file" in fail(*files, "-fo", "p.pl")
    assert "q.pl: input and output are the same file" in fail(*files, "-fo", "./q.pl")
    texts = [Path(name).read_text("utf-8") for name in ("out.pl", "p.pl", "q.pl")]
    assert texts == ["mine", PROGRAM, QUERIES]


def test_a_failure_names_the_file_and_writes_nothing(needs, files, fail):
    needs("swipl")
    Path("p.pl").write_text("word(a).\nword(b.\n")
    assert fail(*files, "-o", "out.pl").startswith("tdagzip: p.pl:2: Syntax error")
    assert sorted(os.listdir()) == ["p.pl", "q.pl"]


def test_what_is_missing_is_named(files, fail):
    assert "apt install swi-prolog-nox" in fail(*files, env=os.environ | {"PATH": os.getcwd()})
    assert "gone.pl: No such file" in fail("lab", "prolog", "p.pl", "gone.pl")
    assert "a file of queries" in fail("lab", "prolog", "p.pl", status=2)


def test_with_no_files_the_savings_stand_beside_the_papers(needs, monkeypatch):
    needs("swipl")
    hopeless = Example("heads", "membership.pl", lambda r: f"element(X, [{r.random()}])", 0.5, 0.25)
    monkeypatch.setattr(prolog, "EXAMPLES", [hopeless])
    output = CliRunner().invoke(Program(), ["lab", "prolog"]).output
    assert re.search(r"\nheads +0\.0% +50\.0% +-?\d+\.\d% +25\.0%\n", output)
    assert "first answer changed: heads 0 of 200.\n" in output
