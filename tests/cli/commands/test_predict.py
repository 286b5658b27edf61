import json
import os
import signal
from pathlib import Path

import pytest

HABIT = b"edit\nmake\nrun\n" * 20 + b"edit\n"
ROWS = [f"2024-03-05,10:{i:02}:00,hall,{'on' if i % 2 else 'off'}" for i in range(40)]
TIMED = ["--column", "room", "--column", "4", "--time-column", "day", "--time-column", "time"]


def table(rows):
    return "\n".join(["day,time,room,state", *rows]).encode()


def test_the_likeliest_lines_are_printed_with_their_chances(run):
    assert run("predict", "--model", "most-frequent", "--top", "2", data=b"a\r\n b\n\nb\nb") == (
        b"probability  event\n      75.0%  b\n      25.0%  a\n"
    )


def test_a_table_that_is_read_as_lines_gets_a_hint(start):
    process = start("predict")
    errors = process.communicate(table(f"{i},10:00:00,hall,on" for i in range(200)))[1]
    assert process.returncode == 0
    assert b"give --column" in errors


def test_files_are_one_stream_for_predicting(run):
    Path("a").write_bytes(HABIT[:14])
    answer = json.loads(run("predict", "--json", "a", "-", data=HABIT[14:]))
    assert answer == json.loads(run("predict", "--json", data=HABIT))
    assert list(answer) == ["version", "model", "events", "predictions", "due"]
    assert (answer["events"], answer["predictions"][0]["event"]) == (61, "make")


def test_each_file_is_scored_from_nothing(run):
    Path("a").write_text("x\n" * 10)
    Path("b").write_text("x\n" * 2)
    answer = json.loads(run("predict", "--evaluate", "--json", "--model", "ipam", "a", "b"))
    assert list(answer["models"]) == ["ipam"]
    assert [one["models"]["ipam"]["top1"] for one in answer["files"]] == [0.9, 0.5]
    assert answer["models"]["ipam"]["top1"] == pytest.approx(0.7)


def test_every_model_is_scored_by_default(run):
    lines = run("predict", "--evaluate", data=HABIT).decode().splitlines()
    names = [line.split()[0] for line in lines[1:6]]
    assert names == ["predictor", "alz", "tdag", "ipam", "most-frequent"]


def test_times_say_when_the_next_event_is_due_in_any_order_of_rows(run, tell):
    output = run("predict", *TIMED, "--json", data=table(ROWS))
    first = json.loads(output)["predictions"][0]
    assert first["event"] == "hall,off"
    assert first["due"] == {
        **{"seconds": 60, "sigma": 0, "at": "2024-03-05T10:40:00.000"},
        **{"median": 60, "low": 60, "high": 60, "waits": 16},
    }
    assert tell("predict", *TIMED, "--json", data=table(ROWS[::-1])) == (
        output,
        "tdagzip: stdin: sorted the rows by time; steps back: 39",
    )


@pytest.mark.parametrize(
    ("options", "data", "expected"),
    [
        ([], HABIT, b"make\nrun\nedit\n"),
        (["--unit", "words"], HABIT, b"make run edit\n"),
        (["--unit", "characters"], b"abc" * 20, b"abc"),
        (["--column", "e"], b"e\n" + b'=1+1\n"a,b"\n-5\n' * 20, b'e\n\'=1+1\n"a,b"\n-5\n'),
        (
            TIMED,
            table(ROWS),
            b"room,state,day time\nhall,off,2024-03-05T10:40:00.000\n"
            b"hall,on,2024-03-05T10:41:00.000\nhall,off,2024-03-05T10:42:00.000\n",
        ),
    ],
)
def test_a_sample_has_the_form_of_its_unit(run, options, data, expected):
    certain = ["--model", "tdag", "--no-blend"]
    assert run("predict", *certain, "--generate", "3", *options, data=data) == expected


def test_the_seed_decides_the_sample(run, prose):
    command = ["predict", "--unit", "words", "--generate", "50", "--seed"]
    one, same, other = (run(*command, seed, data=prose[:2000]) for seed in "112")
    assert one == same != other


@pytest.mark.parametrize("options", [[], ["--json"], ["--generate", "1"]])
def test_a_terminal_gets_no_control_characters(run, options):
    screen, device = os.openpty()
    run("predict", *options, data="\x1b[2J\x9b\x7f!\n".encode(), stdout=device)
    shown = os.read(screen, 4096).decode()
    os.close(screen)
    os.close(device)
    assert "[2J" in shown
    assert shown.replace("\r\n", "").isprintable()


@pytest.mark.parametrize("model", ["predictor", "alz", "tdag"])
def test_a_saved_model_goes_on_where_it_stopped(run, model):
    whole = json.loads(run("predict", "--model", model, "--json", data=HABIT))
    run("predict", "--model", model, "--save", "m", "--generate", "9", data=HABIT[:14])
    run("predict", "--load", "m", "--save", "m", data=HABIT[14:])
    assert json.loads(run("predict", "--load", "m", "--json", data=b"")) == whole | {"events": 0}


def test_saving_replaces_nothing_unasked_and_never_the_events(run, fail):
    Path("a").write_bytes(HABIT)
    assert "use -f" in fail("predict", "--save", "a", data=HABIT)
    assert "replace the events" in fail("predict", "a", "--save", "a", "-f")
    assert "not a saved tdagzip model" in fail("predict", "--load", "a", data=b"")
    assert Path("a").read_bytes() == HABIT
    run("predict", "--save", "a", "-f", data=HABIT)
    assert b"make" in run("predict", "--load", "a", data=b"")


def test_a_closed_pipe_is_quiet(start):
    Path("a").write_bytes(HABIT)
    process = start("predict", "a", "--generate", "1000000000")
    process.stdout.readline()
    process.stdout.close()
    assert process.stderr.read() == b""
    assert process.wait() == -signal.SIGPIPE


@pytest.mark.parametrize(
    ("options", "data", "cause"),
    [
        ([], b"\n", "stdin: no events"),
        (["--column", "e"], b"e\n", "stdin: no events"),
        (["--column", "e"], b"t,e\n1,\n", "column 'e' is empty in every row"),
        (["missing"], b"", "missing: No such file"),
        (["--column", "2", "--time-column", "1"], b"1/2/2024,a\n", "--time-format dmy or mdy"),
        (["--column", "e", "--time-column", "t"], b"t,e\n1,a\n,b\n", "line 3 has an event but no"),
    ],
)
def test_bad_input_gets_one_line(fail, options, data, cause):
    assert cause in fail("predict", *options, data=data)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--time-column 1", "needs --column"),
        ("--evaluate --generate 0", "only one of"),
        ("--model alz --model tdag", "more than one --model"),
        ("--after a --evaluate", "--after excludes"),
        ("--after a --generate 1", "--after excludes"),
        ("--after=", "needs an event"),
        ("--no-blend", "needs --model tdag"),
        ("--encoding hex", "no text encoding"),
    ],
)
def test_options_that_make_no_sense_are_usage_errors(fail, options, cause):
    assert cause in fail("predict", *options.split(), status=2)


@pytest.mark.parametrize("model", ["predictor", "alz", "tdag", "definitions"])
def test_a_question_changes_nothing_that_is_saved(run, model):
    run("predict", "--model", model, "--save", "plain", data=HABIT)
    ask = ["predict", "--after", "edit", "--after", "make", "--json"]
    answer = json.loads(run(*ask, "--model", model, "--save", "asked", data=HABIT))
    assert answer["predictions"][0]["event"] == "run"
    assert (answer["events"], answer["after"], answer["unseen"]) == (61, ["edit", "make"], [])
    assert json.loads(run(*ask, "--load", "asked", "--save", "asked", data=b"")) == answer | {
        "events": 0
    }
    assert Path("asked").read_bytes() == Path("plain").read_bytes()


def test_an_event_that_was_never_seen_is_named(tell):
    output, errors = tell("predict", "--after", "make", "--after", "mkae", "--json", data=HABIT)
    assert errors == "tdagzip: never seen: 'mkae'; predicting with no context"
    assert json.loads(output)["unseen"] == ["mkae"]
    output, errors = tell("predict", "--after", "mkae", "--after", "make", "--top", "1", data=HABIT)
    assert errors == "tdagzip: never seen: 'mkae'; only what comes later counts"
    assert output.endswith(b"  run\n")


@pytest.mark.parametrize(
    ("options", "data", "typed", "events"),
    [
        ([], "café\ntea\n".encode(), " cafe\u0301 ", ["café"]),
        (["--unit", "words"], HABIT, "edit make", ["edit", "make"]),
        (["--unit", "characters"], b"a b", "a ", ["a", " "]),
        (TIMED, table(ROWS), "hall, on", ["hall,on"]),
    ],
)
def test_a_question_is_read_as_the_file_is(run, options, data, typed, events):
    answer = json.loads(run("predict", *options, "--after", typed, "--json", data=data))
    assert (answer["after"], answer["unseen"]) == (events, [])


def test_waits_are_a_median_and_a_range_in_the_context_that_was_asked_about(run):
    rows, now = ["t,e"], 1_700_000_000
    for wait in [*range(10, 30), 90_000]:
        rows += [f"{now},kettle", f"{now + wait},cup"]
        now += wait + 3600
    ask = ["predict", "--column", "e", "--time-column", "t", "--after", "kettle", "--top", "1"]
    data = "\n".join(rows).encode()
    lines = run(*ask, data=data).decode().splitlines()
    assert lines[1].split()[1:] == ["20", "s", "(12", "s", "to", "28", "s)", "cup"]
    assert lines[-1] == "The next event is due 20 s (12 s to 28 s) after the last."
    due = json.loads(run(*ask, "--json", data=data))["due"]
    assert (due["median"], due["waits"], due["at"]) == (20, 21, None)
    assert due["seconds"] > 1000


def test_the_tdag_blends_unless_told_not_to(run):
    ask = ["predict", "--model", "tdag"]
    assert run(*ask, "--no-blend", data=HABIT) == b"probability  event\n     100.0%  make\n"
    assert len(run(*ask, data=HABIT).splitlines()) == 4
    assert run(*ask, "--evaluate", data=HABIT) != run(*ask, "--evaluate", "--no-blend", data=HABIT)


def test_a_question_in_utf_8_is_understood_in_an_ascii_locale(run, monkeypatch):
    for name, value in {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}.items():
        monkeypatch.setenv(name, value)
    answer = run("predict", "--after", "café".encode(), "--json", data="café\ntea\n".encode())
    assert json.loads(answer)["after"] == ["café"]
