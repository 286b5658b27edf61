"""Faults are planted in logs of several shapes, which all tell of the same requests."""

import json
import random
import uuid
from datetime import UTC, datetime

import pytest

from tdagzip import _native
from tdagzip.apps.explain.blocks import Block
from tdagzip.apps.explain.odd import odd_lines

WORDS = [
    "the",
    "queue",
    "worker",
    "sent",
    "got",
    "slow",
    "reply",
    "while",
    "lock",
    "was",
    "held",
    "on",
    "table",
    "for",
    "user",
    "cache",
]
FAULTS = {
    "level": lambda event: {"level": "FATAL"},
    "status": lambda event: {"status": 503},
    "ms": lambda event: {"ms": 1000 * max(event["ms"], 40)},
    "host": lambda event: {"host": "203.0.113.77"},
    "last": lambda event: {"last": "corrupt"},
    "forward": lambda event: {"time": event["time"] + 5 * 3600},
    "back": lambda event: {"time": event["time"] - 3 * 86400},
}


def events(size, pick):
    time = 1740780000
    for _ in range(size):
        time += pick.expovariate(0.5)
        yield {
            "time": time,
            "level": pick.choices(["INFO", "DEBUG", "WARN"], [80, 17, 3])[0],
            "status": pick.choices([200, 304, 404], [90, 7, 3])[0],
            "ms": int(pick.lognormvariate(3.5, 0.9)),
            "host": f"10.0.{pick.randrange(4)}.{pick.randrange(250)}",
            "last": pick.choice(["hit", "miss"]),
            "id": pick.randbytes(pick.randrange(4, 17)).hex(),
            "uuid": str(uuid.UUID(int=pick.getrandbits(128))),
            "path": f"/api/{pick.choice(['items', 'users'])}/{pick.randrange(9000)}",
            "text": " ".join(pick.choices(WORDS, k=pick.randrange(2, 9))),
        }


def logfmt(event, when, pick):
    form = 'level={level} id={uuid} msg="{text}" status={status} took={ms}ms ip={host} cache={last}'
    return f"ts={when.isoformat(timespec='milliseconds')} " + form.format(**event)


def syslog(event, when, pick):
    form = " {level} request {id} from {host} gave {status} in {ms} ms, {last}"
    return f"{when:%b %d %T} web{pick.randrange(4)} api[{pick.randrange(30000)}]:" + form.format(
        **event
    )


def apache(event, when, pick):
    form = '{host} - {level} [{0:%d/%b/%Y:%T %z}] "GET {path} HTTP/1.1" {status} {ms} "-" "{last}"'
    return form.format(when, **event)


def shuffled_json(event, when, pick):
    pairs = [pair for pair in event.items() if pair[0] in {*FAULTS, "time"} or pick.random() < 0.7]
    return json.dumps(dict(pick.sample(pairs, len(pairs))))


def nested_json(event, when, pick):
    request = {key: event[key] for key in ("uuid", "path", "host", "text")}
    reply = {"code": event["status"], "ms": event["ms"] / 8, "cache": {"state": event["last"]}}
    tags = {"level": event["level"], "ms": pick.randrange(10**6)}
    return json.dumps({"t": int(event["time"] * 1000), "in": request, "out": reply, "tags": tags})


def mixed(event, when, pick):
    """A fault goes in the one template that has every field. Some lines have a stack trace."""
    form = "served {path} to {host} with {status} after {ms} ms {last}"
    if "planted" not in event and pick.random() < 0.8:
        job = WORDS[int(pick.triangular(0, len(WORDS), 0))]
        form = pick.choice(["job " + job + " wrote {0} bytes", "{text}", "lease {uuid} renewed"])
        if pick.random() < 0.03:
            frames = (f"\n\tat app.{word}.run(Main.java:{len(word)})" for word in WORDS[:5])
            form = "call failed\njava.io.IOException: reset" + "".join(frames)
    return f"{when:%F %T} {event['level']:5} [{event['id']}] " + form.format(
        pick.randrange(10**7), **event
    )


SHAPES = [logfmt, syslog, apache, shuffled_json, nested_json, mixed]


def planted(shape, size=3000, seed=1):
    """A log, and the name of the fault on each line that has one, by its number."""
    pick, lines, faults = random.Random(seed), [], {}
    places = dict(zip(pick.sample(range(size), len(FAULTS)), FAULTS, strict=True))
    for place, event in enumerate(events(size, pick)):
        if fault := places.get(place):
            event.update(FAULTS[fault](event), planted=True)
            faults[len(lines) + 1] = fault
        lines += shape(event, datetime.fromtimestamp(event["time"], UTC), pick).split("\n")
    return lines, faults


def marked(lines, wanted, baseline=()):
    """The marked field of each listed line, by its number."""
    block, normal = Block("\n".join(lines).encode()), "\n".join(baseline).encode()
    return {odd.number: odd.parts()[1] for odd in odd_lines(block, wanted, 1, normal)}


@pytest.fixture(autouse=True)
def _compiled(needs):
    needs("the C extension", found=len(_native.kernels()) > 1)


@pytest.mark.parametrize("shape", SHAPES)
def test_faults_of_the_usual_form_are_listed_and_marked(shape):
    lines, faults = planted(shape)
    found = marked(lines, 10)
    assert found.keys() >= faults.keys()
    fields = {fault: found[number] for number, fault in faults.items()}
    expected = {"level": "FATAL", "status": "503", "host": "203.0.113.77", "last": "corrupt"}
    assert fields.items() >= expected.items()


def ticks(times):
    return [f"{time} tick {random.Random(time).randbytes(8).hex()}" for time in times]


@pytest.mark.parametrize("row", [0, 1, 2, 250, 498, 499])
@pytest.mark.parametrize("jump", [-9000, 9000])
def test_a_wrong_clock_is_blamed_wherever_it_lies(row, jump):
    times = list(range(1740780000, 1740780500))
    times[row] += jump
    assert marked(ticks(times), 1) == {row + 1: str(times[row])}


@pytest.mark.parametrize("jump", [-9000, 9000])
def test_a_clock_that_stays_wrong_is_blamed_where_it_jumped(jump):
    times = [1740780000 + row + jump * (row >= 300) for row in range(500)]
    assert marked(ticks(times), 1) == {301: str(times[300])}


def test_a_line_that_ends_too_soon_is_found():
    lines = ticks(range(200))
    lines[70] = "70 tick"
    assert marked(lines, 1) == {71: ""}


def test_a_fault_within_a_long_repeat_is_found():
    lines = ["all is well"] * 2000
    lines[500] = lines[1500] = "all is lost"
    assert marked(lines, 2) == {501: "lost", 1501: "lost"}


def test_what_is_common_is_odd_if_the_baseline_lacks_it():
    lines = [f"{line} {'lost' if n % 2 else 'ok'}" for n, line in enumerate(ticks(range(900, 920)))]
    baseline = [f"{line} ok" for line in ticks(range(300))]
    assert marked(lines, 10, baseline) == dict.fromkeys(range(2, 21, 2), "lost")


@pytest.mark.parametrize("form", ["{:d}", "{:.2f}ms", "{:e}", "-{:d}"])
def test_a_large_number_is_found_however_it_is_spelled(form):
    values = random.Random(1).sample(range(1000, 9000), 300)
    values[40] *= 1000
    assert marked([f"took {form.format(n)}" for n in values], 1) == {41: form.format(values[40])}
