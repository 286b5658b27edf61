"""Solomonoff's "Monte Carlo music": new tunes, drawn from the predictions for old ones."""

import re
from collections.abc import Sequence
from itertools import islice
from random import Random

from tdagzip import Definitions
from tdagzip.apps.lab.ngrams import NGrams
from tdagzip.apps.prediction.evaluation import Model
from tdagzip.apps.prediction.generation import generate

# Five traditional songs in ABC notation, all in C: Frère Jacques; Ah! vous dirai-je, maman;
# Au clair de la lune; London Bridge; and Alle meine Entchen.
SONGS = """
C D E C  C D E C  E F G2  E F G2  G/ A/ G/ F/ E C  G/ A/ G/ F/ E C  C G, C2  C G, C2
C C G G  A A G2  F F E E  D D C2  G G F F  E E D2  G G F F  E E D2  C C G G  A A G2  F F E E  D D C2
C C C D  E2 D2  C E D D  C4  C C C D  E2 D2  C E D D  C4  D D D D  A,2 A,2  D C B, A,  G,4
C C C D  E2 D2  C E D D  C4
G A G F  E F G2  D E F2  E F G2  G A G F  E F G2  D2 G2  E C3
C D E F  G2 G2  A A A A  G4  A A A A  G4  F F F F  E2 E2  G G G G  C4
"""
NOTES, SAMPLES, PHRASE = 32, 30, 4
_REPEATS = 2  # Each song has verses, and a phrase must recur to earn a definition.


def notes_in(abc: str) -> list[str]:
    """The notes and rests, without headers, comments, chords' names, decorations and bars."""
    tune = re.sub(r'(?m)^[A-Za-z]:.*|%.*|"[^"\n]*"|![^!\n]*!|\[[A-Z]:[^]]*]', "", abc)
    return re.findall(r"[_=^]*[A-Ga-gz][,']*\d*/*\d*", tune)


def compose(notes: Sequence[str], method: str, seed: int) -> list[str]:
    """A new tune. The models see each different note as one letter."""
    letters = {note: chr(number) for number, note in enumerate(dict.fromkeys(notes))}
    model: Model[str] = Definitions() if method == "definitions" else NGrams(1)  # type: ignore[assignment]
    for note in [*notes] * _REPEATS:
        model.observe(letters[note])
    return [list(letters)[ord(one)] for one in islice(generate(model, Random(seed)), NOTES)]


def likeness(tune: Sequence[str], notes: Sequence[str]) -> tuple[float, int]:
    """The share of its phrases that the songs have too, and its longest copy from them."""
    songs = f" {' '.join(notes)} "

    def copies(size: int) -> list[bool]:
        return [f" {' '.join(tune[n : n + size])} " in songs for n in range(len(tune) - size + 1)]

    longest = max(size for size in range(1, len(tune) + 1) if any(copies(size)))
    return sum(copies(PHRASE)) / max(len(copies(PHRASE)), 1), longest
