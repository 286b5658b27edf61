"""Writes one text with another's definitions, which is also Solomonoff's test of authorship."""

from collections.abc import Iterable, Mapping

from tdagzip.models.definitions.climb import climb
from tdagzip.models.definitions.code import Code
from tdagzip.models.definitions.pairs import Pairs

SAMPLE = 8000  # Letters of each text, in a test of authorship.


def rewritten(code: Code[str], text: str) -> Code[str]:
    """A code for `text` with the definitions of `code`, whose alphabet must have its letters."""
    numbers = {letter: number for number, letter in enumerate(code.alphabet)}
    pairs = Pairs([numbers[letter] for letter in text])
    for symbol, pair in enumerate(code.definitions, len(numbers)):
        pairs.rewrite(pair, symbol)
    return Code(code.alphabet, code.definitions, list(pairs.body()))


def bits_a_letter(source: str, texts: Iterable[str]) -> list[float]:
    """What `source` and then each of `texts` cost with the definitions of `source`.

    The definitions' own bits are left out, as they are the same for all.
    """
    texts = [source, *texts]
    code = climb(source, sorted(set().union(*texts)))
    head = Code(code.alphabet, code.definitions, []).bits()
    return [(rewritten(code, text).bits() - head) / len(text) for text in texts]


def closest_author(text: str, samples: Mapping[str, str]) -> str:
    """The one whose sample is most nearly as redundant as `text`, under that one's definitions."""
    size = min(SAMPLE, *map(len, samples.values()))
    own, *others = bits_a_letter(text[:SAMPLE], (sample[:size] for sample in samples.values()))
    return min(zip(samples, others, strict=True), key=lambda pair: abs(pair[1] - own))[0]
