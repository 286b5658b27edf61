"""The commands in which Solomonoff's code looks for words, letters and numerals."""

from collections.abc import Sequence

import click

from tdagzip.apps.lab import morse, roman, words
from tdagzip.cli.commands.lab.shared import (
    NO_FIGURE,
    say,
    seed_option,
    table,
    text_or_essay,
    texts_argument,
)
from tdagzip.cli.messages import fail, warn

_SHOWN = 70  # Columns for a line of examples.


@click.command("words")
@texts_argument
@seed_option
def words_command(paths: tuple[str, ...], seed: int) -> None:
    """Find the words in a text once its spaces are gone.

    With no FILE or DIR, use an essay that comes with tdagzip.
    """
    _part(words.split(text_or_essay(paths)), "word", seed)


@click.command("morse")
@texts_argument
@seed_option
def morse_command(paths: tuple[str, ...], seed: int) -> None:
    """Find the letters in Morse code that has no gaps.

    The text of each FILE is put into Morse. With no FILE or DIR, use an essay that comes with
    tdagzip.
    """
    letters = morse.signals(text_or_essay(paths))
    _part(letters, "letter", seed)
    true, bare = (morse.bits(symbols) / len(letters) for symbols in (letters, "".join(letters)))
    say(f"The true letters cost {true:.2f} bits each, and their dots and dashes {bare:.2f}.")
    if true > bare:
        say("So the search for a short code has no reason to find them.")


@click.command("roman")
@seed_option
def roman_command(seed: int) -> None:
    """Learn which Roman numerals are legal."""
    trial = roman.trial(seed)
    example = {legal: text for text, legal in trial.tests}
    say(f"Each model reads {roman.EXAMPLES:,} numerals, and then picks the legal ones from")
    say(f"{roman.TESTS} new numerals, such as {example[True]},")
    say(f"and {roman.TESTS} that have one wrong letter, such as {example[False]}.")
    rows = [(name, *roman.judge(make(), trial)) for name, make in roman.MODELS.items()]
    table(["", "precision", "recall"], rows)
    say(f"Guessing has a precision of 50%. {NO_FIGURE}")


def _part(units: Sequence[str], unit: str, seed: int) -> None:
    if len(units) < 2:
        kind = "words with spaces between them" if unit == "word" else "letters from a to z"
        fail(f"the text needs at least two {kind}, to score against")
    if sum(map(len, units)) > words.LONGEST:
        warn(f"only the first {words.LONGEST:,} symbols are used")
    finding = words.run(units, seed)
    say(f"True:    {' '.join(units[:_SHOWN])[:_SHOWN]}")
    say(f"Found:   {' '.join(finding.pieces[:_SHOWN])[:_SHOWN]}")
    say(f"Defined: {' '.join(finding.commonest(_SHOWN))[:_SHOWN] or 'nothing'}")
    rows = [(name, *cuts, *whole) for name, (cuts, whole) in finding.scores.items()]
    table(["", "cuts: precision", "recall", f"whole {unit}s: precision", "recall"], rows)
    say(NO_FIGURE)
