"""Prints what `predict` has found: tables for people, and JSON for programs."""

import json
import sys
from contextlib import suppress
from dataclasses import asdict
from datetime import datetime, timedelta
from statistics import fmean

from tdagzip.apps.events.times import DAY, UNKNOWN, Time
from tdagzip.apps.prediction.evaluation import mean
from tdagzip.cli.commands.predict.forecast import Due, Forecast
from tdagzip.cli.commands.predict.models import Comparison, Learned
from tdagzip.cli.files.handles import is_terminal
from tdagzip.cli.files.opening import OpenFile
from tdagzip.cli.messages import printable

JSON_VERSION = 1  # Keys may be added within a version, but none changes its meaning.
_WAITS = "due in: median (10% to 90%)"


def print_forecast(learned: Learned, forecast: Forecast, *, as_json: bool) -> None:
    """The likeliest next events, and when they are due."""
    name, _, timer, stream = learned
    likeliest, due, question, unseen = forecast
    last = stream.times[-1] if timer and not question else UNKNOWN  # A question has no date.
    if as_json:
        predictions = [
            {"event": event, "probability": chance, "due": _due_record(due.get(event), last)}
            for event, chance in likeliest
        ]
        print_json(
            model=name,
            events=len(stream.events),
            predictions=predictions,
            due=_due_record(due.get(None), last),
            **({"after": question, "unseen": unseen} if question else {}),
        )
        return
    waits = [_wait(due.get(event)) for event, _ in likeliest]
    width = max(map(len, [_WAITS, *waits])) + 2
    lines = [f"probability  {_WAITS:<{width}}event" if timer else "probability  event"]
    for (event, chance), wait in zip(likeliest, waits, strict=True):
        lines.append(f"{chance:11.1%}  {wait.ljust(width) if timer else ''}{_shown(event)}")
    if soonest := due.get(None):
        at = after(last, soonest.spread.median)
        when = f", at {at.isoformat(' ', 'seconds')}" if at else ""
        lines += ["", f"The next event is due {_wait(soonest)} after the last{when}."]
    _print(lines)


def print_scores(comparison: Comparison, *, as_json: bool) -> None:
    """Each model's mean score over the files."""
    streams, scores, timing = comparison
    count = sum(len(stream.events) for stream in streams)
    timed = [share for share in timing if share is not None]
    within = fmean(timed) if timed else None
    means = {name: mean(each) for name, each in scores.items()}
    if as_json:
        files = [
            {
                "file": stream.name,
                "models": {name: asdict(each[i]) for name, each in scores.items()},
                "within_sigma": timing[i],
            }
            for i, stream in enumerate(streams)
        ]
        models = {name: asdict(score) for name, score in means.items()}
        print_json(events=count, models=models, within_sigma=within, files=files)
        return
    lines = [f"{'model':<13}{'top-1':>8}{'top-5':>8}  bits an event"]
    for name, score in means.items():
        lines.append(f"{name:<13}{score.top1:8.1%}{score.top5:8.1%}{score.bits:15.3f}")
    over = f", as the mean over {len(streams):,} files" if len(streams) > 1 else ""
    lines += ["", f"Events: {count:,}. Each was predicted and then learned{over}."]
    if within is not None:
        lines.append(f"Waits within a standard deviation of the predicted mean: {within:.1%}.")
    _print(lines)


def print_json(**fields: object) -> None:
    """One object. It is all ASCII, so no terminal obeys any of it."""
    text = json.dumps({"version": JSON_VERSION, **fields}, indent=2, default=str)
    _print([text.replace("\x7f", r"\u007f")])


def after(time: Time, seconds: float) -> datetime | None:
    """The moment so long after `time`, if that is in the calendar."""
    with suppress(OverflowError):
        return time.moment and time.moment + timedelta(seconds=seconds)
    return None


def _due_record(due: Due | None, last: Time) -> dict[str, object] | None:
    if not due:
        return None
    at = after(last, due.mean)
    moment = at and at.isoformat("T", "milliseconds")
    return {"seconds": due.mean, "sigma": due.sigma, "at": moment, **due.spread._asdict()}


def _wait(due: Due | None) -> str:
    if not due:
        return "unknown"
    median, low, high, count = due.spread
    extent = f"{_duration(low)} to {_duration(high)}" if count > 1 else "seen once"
    return f"{_duration(median)} ({extent})"


def _duration(seconds: float) -> str:
    for name, size in (("d", DAY), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {name}"
    return f"{seconds:.3g} s"


def _shown(event: object) -> str:
    """A space would look like nothing, so it is quoted."""
    text = printable(str(event))
    return text if text.strip() else f"'{text}'"


def _print(lines: list[str]) -> None:
    write("".join(f"{line}\n" for line in lines))


def write(text: str) -> None:
    """Send text to stdout: in a terminal's own encoding, or else in UTF-8."""
    encoding = sys.stdout.encoding if sys.stdout and is_terminal(1) else "utf-8"
    OpenFile(1, "stdout").write(text.encode(encoding, "backslashreplace"))
