"""Who wrote it? The author whose writing best prepares the compressor for it.

A longer sample prepares it better, whoever wrote it, so all samples have one size. An author who
wrote more gets more samples: the mean over them is steadier, but no lower.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from statistics import fmean
from typing import NamedTuple

import tdagzip
from tdagzip.apps.lab import samples

LONGEST_TEXT = 1 << 15  # Words that are scored. A prior helps only a short block.

Costs = dict[str, float]  # A text's bits a word, after reading each author.


class Verdict(NamedTuple):
    """The likeliest author, and the lead over the closest rival in bits a word."""

    author: str
    rival: str
    lead: float


class Judge:
    """Learns the known texts of two or more authors. No text may be blank."""

    def __init__(self, known: Mapping[str, Sequence[str]]) -> None:
        self._vocabulary = samples.Vocabulary(text for texts in known.values() for text in texts)
        coded = {name: list(map(self._vocabulary.encode, known[name])) for name in known}
        self.sample_size = min(map(samples.spare, coded.values()))
        self._priors = {
            author: [
                (tdagzip.train([sample.data]), sample.sources)
                for sample in samples.draw(texts, self.sample_size)
            ]
            for author, texts in coded.items()
        }
        # The known texts that can be scored as a stranger's would be: by samples that lack them.
        self._held_out = [
            (author, self._costs(text, author, number))
            for author, texts in coded.items()
            for number, text in enumerate(texts)
            if any(number not in sources for _, sources in self._priors[author])
        ]

    def attribute(self, text: str) -> Verdict:
        """Judge a text that is not among the known ones."""
        return decide(self._costs(self._vocabulary.encode(text)), self._held_out)

    def leave_one_out(self) -> Iterator[tuple[str, Verdict]]:
        """For each known text, its author, and the verdict on it from all the others."""
        for place, (author, costs) in enumerate(self._held_out):
            yield author, decide(costs, self._held_out[:place] + self._held_out[place + 1 :])

    def _costs(self, text: bytes, owner: str | None = None, number: int = 0) -> Costs:
        text = text[:LONGEST_TEXT]
        return {
            author: fmean(
                8 * len(tdagzip.compress(text, prior=prior)) / len(text)
                for prior, sources in priors
                if not (author == owner and number in sources)
            )
            for author, priors in self._priors.items()
        }


def decide(costs: Costs, known: Sequence[tuple[str, Costs]]) -> Verdict:
    """Compare the authors in pairs. The winner is the one whose worst result is best.

    A varied writer prepares the compressor well for anybody's text. So the line between two
    authors is drawn halfway between their own known texts, where both have some.
    """
    duels: dict[str, list[Verdict]] = {author: [] for author in costs}
    for author, rival in permutations(costs, 2):
        sides = [
            [one[rival] - one[author] for writer, one in known if writer == side]
            for side in (author, rival)
        ]
        line = fmean(map(fmean, sides)) if all(sides) else 0.0
        duels[author].append(Verdict(author, rival, costs[rival] - costs[author] - line))
    worst = (min(results, key=lambda duel: duel.lead) for results in duels.values())
    return max(worst, key=lambda duel: duel.lead)
