"""Finds what comes next, and when: after the last event, or after those of `--after`."""

import csv
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

from tdagzip.apps.events.layout import EventLayout
from tdagzip.apps.events.reading import record
from tdagzip.apps.prediction.questions import known_end, known_events, predict_after, timer_after
from tdagzip.apps.prediction.spread import Spread, spread
from tdagzip.apps.prediction.timing import waits
from tdagzip.cli import messages
from tdagzip.cli.commands.predict.models import Learned


class Due(NamedTuple):
    """The wait for an event."""

    mean: float
    sigma: float
    spread: Spread


class Forecast(NamedTuple):
    """The likeliest next events."""

    likeliest: list[tuple[str, float]]
    due: dict[str | None, Due]  # For those with known waits. None stands for any event.
    question: list[str]  # Empty if the forecast is for the end of the stream.
    unseen: list[str]  # The question's events that the model does not know.


def forecast(learned: Learned, top: int, after: Sequence[str], layout: EventLayout) -> Forecast:
    """What follows the events `after`, as they were typed, or else the stream."""
    _, model, timer, stream = learned
    question: list[str] = []
    unseen: list[str] = []
    context: Sequence[str] = stream.events
    if after:
        known = known_events(model)
        for text in after:
            question += [text] if text in known else _as_read(text, layout)
        unseen = [event for event in dict.fromkeys(question) if event not in known]
        context = known_end(question, known)
        if unseen:
            answer = "only what comes later counts" if context else "predicting with no context"
            names = ", ".join(f"'{event}'" for event in unseen)
            messages.warn(f"never seen: {names}; {answer}")
        likeliest = predict_after(model, context, top)
        timer = timer and timer_after(timer, context)
    else:
        likeliest = model.predict(top)
    due: dict[str | None, Due] = {}
    if timer:
        seconds = waits(stream.seconds)
        for event in [*dict(likeliest), None]:
            gaussian, past = timer.due(event), spread(stream.events, seconds, context, event)
            if gaussian and past:
                due[event] = Due(*gaussian, past)
    return Forecast(likeliest, due, question, unseen)


def _as_read(text: str, layout: EventLayout) -> list[str]:
    """The events that `text` would be in a file."""
    # In an ASCII locale, an argument in UTF-8 arrives as escaped bytes.
    text = text.encode(errors="surrogateescape").decode(errors="replace")
    text = unicodedata.normalize("NFC", text)
    if layout.unit == "characters":
        return list(text)
    if layout.unit == "words":
        return text.split() or [text]
    if len(layout.columns) > 1:
        cells = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))
        return [record([cell.strip() for cell in cells])]
    return [text.strip() or text]
