"""Prints a sampled continuation in the form that the events were read in."""

import csv
import re
import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from math import isnan
from random import Random

from tdagzip.apps.events.layout import EventLayout
from tdagzip.apps.events.reading import record
from tdagzip.apps.prediction.generation import draw_wait, generate
from tdagzip.cli.commands.predict.models import Learned
from tdagzip.cli.commands.predict.output import after, print_json, write
from tdagzip.cli.files.handles import is_terminal
from tdagzip.cli.messages import printable

_BATCH = 64  # Events for each write.
_FORMULA = re.compile(r"(?![-+]?[\d.,]*$)[-+=@]")  # What a spreadsheet would run. No plain number.

_Drawn = tuple[str, str | None]  # An event and its time.


def print_sample(
    learned: Learned, layout: EventLayout, count: int, seed: int | None, *, as_json: bool
) -> None:
    """Draw and print `count` events. With no `seed`, one is picked at random."""
    seed = Random().getrandbits(32) if seed is None else seed
    drawn = islice(_draw(learned, seed), min(count, sys.maxsize))
    if as_json:
        generated = [{"event": event, "time": time} for event, time in drawn]
        events = len(learned.stream.events)
        print_json(model=learned.name, events=events, seed=seed, generated=generated)
        return
    pieces = _rows(drawn, layout, learned) if layout.columns else _text(drawn, layout.unit)
    on_terminal = is_terminal(1)
    text = ""
    while batch := list(islice(pieces, _BATCH)):
        text = "".join(batch)
        if on_terminal:
            text = re.sub(r"[^\t\n]+", lambda found: printable(found[0]), text)
        write(text)
    if text and not text.endswith("\n") and (on_terminal or layout.unit == "words"):
        write("\n")


def _draw(learned: Learned, seed: int) -> Iterator[_Drawn]:
    # Waits have a generator of their own, so asking for times leaves the events as they were.
    for_waits, elapsed = Random(f"waits {seed}"), 0.0
    for event in generate(learned.model, Random(seed)):
        time = None
        if learned.timer and not isnan(learned.stream.times[-1].seconds):
            elapsed += draw_wait(learned.timer, event, for_waits)
            last = learned.stream.times[-1]
            at = after(last, elapsed)
            time = at.isoformat("T", "milliseconds") if at else f"{last.seconds + elapsed:.3f}"
        yield event, time


def _text(drawn: Iterable[_Drawn], unit: str) -> Iterator[str]:
    for index, (event, _) in enumerate(drawn):
        space = " " if unit == "words" and index else ""
        yield f"{event}\n" if unit == "lines" else f"{space}{event}"


def _rows(drawn: Iterable[_Drawn], layout: EventLayout, learned: Learned) -> Iterator[str]:
    width = len(layout.columns)
    if header := learned.stream.header:
        yield _row([*header[:width], *([" ".join(header[width:])] if learned.timer else [])])
    for event, time in drawn:
        cells = next(csv.reader([str(event)])) if width > 1 else [str(event)]
        yield _row([*cells, time] if time else cells)


def _row(cells: Iterable[str]) -> str:
    return record([f"'{cell}" if _FORMULA.match(cell) else cell for cell in cells]) + "\n"
