"""The commands that test Solomonoff's code with definitions on text and on tunes."""

from statistics import fmean

import click

from tdagzip.apps.lab import affixes, ngrams, reuse, tunes, words
from tdagzip.cli.commands.lab.shared import (
    NO_FIGURE,
    Row,
    read_all,
    say,
    seed_option,
    table,
    text_or_essay,
    texts_argument,
)
from tdagzip.cli.messages import fail, warn

_FEWEST, _SHOWN = 100, 8


def _letters(paths: tuple[str, ...], most: int) -> str:
    text = " ".join(words.split(text_or_essay(paths)))
    if len(text) < _FEWEST:
        fail(f"the text needs at least {_FEWEST} letters")
    if len(text) > most:
        warn(f"only the first {most:,} letters and spaces are used")
    return text[:most]


@click.command("ngrams")
@texts_argument
def ngrams_command(paths: tuple[str, ...]) -> None:
    """Race definitions against digrams and trigrams.

    With no FILE or DIR, use an essay that comes with tdagzip.
    """
    text = _letters(paths, ngrams.LONGEST)
    say(f"{len(text):,} letters and spaces. Every code learns as it goes, and pays for that:")
    rows = [(name, f"{bits:.2f}", right) for name, (bits, right) in ngrams.run(text).items()]
    table(["", "bits a letter", "right, in the last quarter"], rows)
    say(f"The paper expects definitions to win. {NO_FIGURE}")


@click.command("reuse")
@texts_argument
def reuse_command(paths: tuple[str, ...]) -> None:
    """Write each half of a text with the other's definitions.

    With no FILE or DIR, use an essay that comes with tdagzip.
    """
    text = _letters(paths, 2 * words.LONGEST)
    first, second = text[: len(text) // 2], text[len(text) // 2 :]
    costs = reuse.bits_a_letter(first, [second]), reuse.bits_a_letter(second, [first])[::-1]
    plain = [ngrams.NGrams(0).bits(half) / len(half) for half in (first, second)]
    names = "the first half's", "the second half's", "none"
    say("Bits a letter, without those of the definitions themselves:")
    pairs = zip(names, (*costs, plain), strict=True)
    rows = [(name, *(f"{bits:.2f}" for bits in row)) for name, row in pairs]
    table(["definitions", "first half", "second half"], rows)
    say(f"The paper expects about the same for both. {NO_FIGURE}")


@click.command("affixes")
@texts_argument
def affixes_command(paths: tuple[str, ...]) -> None:
    """Find the prefixes and suffixes of a language.

    With no FILE or DIR, use an essay that comes with tdagzip.
    """
    if not (found := affixes.run(words.split(text_or_essay(paths)))):
        fail("found no affix; that takes some hundreds of different words")
    suffixes = [one for one in found if one.text.startswith("-")]
    prefixes = [one for one in found if one.text.endswith("-")]
    rows = [
        (text, f"{uses:,}", stems / uses)
        for text, uses, stems in suffixes[:_SHOWN] + prefixes[:_SHOWN]
    ]
    table(["affix", "words", "whose rest is a word"], rows)
    say(NO_FIGURE)


@click.command("tunes")
@texts_argument
@seed_option
def tunes_command(paths: tuple[str, ...], seed: int) -> None:
    """Compose a tune in the manner of others.

    Each FILE has tunes of one key in ABC notation. With none, use five traditional songs.
    """
    notes = tunes.notes_in("\n".join(read_all(paths).values()) if paths else tunes.SONGS)
    if not tunes.NOTES <= len(notes) <= ngrams.LONGEST:
        fail(f"found {len(notes):,} notes, and needs from {tunes.NOTES} to {ngrams.LONGEST:,}")
    rows: list[Row] = []
    seeds = range(seed, seed + max(min(tunes.SAMPLES, ngrams.LONGEST // len(notes)), 1))
    for method in "definitions", "digrams":
        made = [tunes.compose(notes, method, one) for one in seeds]
        shares, longest = zip(*(tunes.likeness(tune, notes) for tune in made), strict=True)
        say(f"{method + ':':13}{' '.join(made[0])}")
        rows.append((method, fmean(shares), f"{fmean(longest):.1f}"))
    heads = f"mean of {len(seeds)} tunes", f"known phrases of {tunes.PHRASE}", "longest copy"
    table(heads, rows)
    say(NO_FIGURE)
