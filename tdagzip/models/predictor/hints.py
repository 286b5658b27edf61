"""Weaker facts, which help where contexts are young or a stray event has broken them.

They came with version 2 of saved models, which depend on all that is here.
"""

from __future__ import annotations

from collections import Counter
from itertools import accumulate, pairwise
from math import prod

from tdagzip.models.predictor import evidence
from tdagzip.models.predictor.evidence import VISIT_CLASS, VISITS, Evidence
from tdagzip.models.predictor.memory import ORDERS, Context, Memory
from tdagzip.models.trie import Symbol

STRAYS = (slice(0, 1), slice(1, 2), slice(2, 3), slice(0, 2))  # Among the latest events.
SKIPPING = 4  # So many of the shortest contexts are looked up without those.
# Where a symbol may have stood, from an earlier time of the last event: 2 or 3 events after it,
# 4 to 8 after it, or up to 3 before it.
NEIGHBOURHOODS = ((-3, -1), (-8, -3), (1, 4))
RANKS, SOURCES = 13, 6
FEW_CLASS = [0, 1, 2, 3, 3, *[4] * ORDERS[-1]]
FEW = FEW_CLASS[-1] + 1

_OWN_TABLES = {
    # For the usual follower of the context without some strays: which those are, the order, its
    # hits, whether it is nearly the only one, and how many of the real contexts are well known.
    "skipping": (len(STRAYS), SKIPPING, 4, 2, 3),
    # For each candidate: its place among the latest different symbols, and the contexts known.
    "rank": (RANKS, 4),
    # How often the last symbol has followed it, and it the last symbol.
    "reverse": (FEW, FEW),
    # For each neighbourhood, how often the last symbol came lately, and how often it was there.
    "near": (len(NEIGHBOURHOODS), FEW, FEW),
    # How many different symbols it has lately followed, and how often it came.
    "sources": (SOURCES, VISITS),
}
TABLES = evidence.TABLES | _OWN_TABLES
*STARTS, WEIGHTS = accumulate(map(prod, TABLES.values()), initial=0)
SKIP, RANK, REVERSE, NEAR, SOURCE = STARTS[-len(_OWN_TABLES) :]


class HintedEvidence(Evidence[Symbol]):
    """The same outcomes, with perhaps a few more candidates."""

    __slots__ = ()

    def __init__(self, memory: Memory[Symbol]) -> None:
        super().__init__(memory)
        if memory.latest:
            self._skip_strays(memory)
            self._describe_candidates(memory)

    def _skip_strays(self, memory: Memory[Symbol]) -> None:
        known = sum(context.visits >= 3 for context in memory.state[:SKIPPING])
        for number, strays in enumerate(STRAYS):
            kind, context = _without(memory, strays)
            if context is None or kind < known:
                continue
            symbol = max(context.traces, key=lambda one: context.traces[one].bit_count())
            if symbol not in self.candidates:
                if symbol not in memory.vocabulary.words:
                    continue
                self._admit(symbol, memory)
            hits = context.traces[symbol].bit_count()
            cell = (number * SKIPPING + kind) * 4 + min(hits.bit_length() - 1, 3)
            cell = (cell * 2 + (3 * hits >= 2 * context.visits)) * 3 + min(known, 2)
            self.candidates[symbol].append(SKIP + cell)

    def _admit(self, symbol: Symbol, memory: Memory[Symbol]) -> None:
        word = memory.vocabulary.words[symbol]
        self.candidates[symbol] = evidence.facts_of_word(word, memory.time)
        self.facts.insert(-2, self.candidates[symbol])
        self.rare_count -= word.count

    def _describe_candidates(self, memory: Memory[Symbol]) -> None:
        latest, last, pairs = memory.latest, memory.latest[0], memory.tables[0]
        counts = Counter(latest)
        ranks = dict(zip(counts, range(RANKS - 1), strict=False))
        sources = Counter(later for later, _ in set(pairwise(latest)))
        followers = memory.state[0].traces if memory.state else {}
        earlier = [place for place in range(1, len(latest)) if latest[place] == last]
        neighbours = [
            (
                NEAR + (number * FEW + FEW_CLASS[len(earlier)]) * FEW,
                Counter(
                    one for at in earlier for one in {*latest[max(at + a, 0) : max(at + b, 0)]}
                ),
            )
            for number, (a, b) in enumerate(NEIGHBOURHOODS)
        ]
        rank_column = RANK + min(len(memory.state), 3)
        for symbol, facts in self.candidates.items():
            own = pairs.get((symbol,))
            back = own.traces.get(last, 0).bit_count() if own else 0
            count = VISIT_CLASS[min(counts.get(symbol, 0), len(VISIT_CLASS) - 1)]
            facts += (
                rank_column + 4 * ranks.get(symbol, RANKS - 1),
                REVERSE + FEW_CLASS[back] * FEW + FEW_CLASS[followers.get(symbol, 0).bit_count()],
                SOURCE + min(sources.get(symbol, 0), SOURCES - 1) * VISITS + count,
            )
            for row, seen in neighbours:
                facts.append(row + FEW_CLASS[seen.get(symbol, 0)])


def _without(memory: Memory[Symbol], strays: slice) -> tuple[int, Context[Symbol] | None]:
    """The longest context that has come twice, and would be the present one but for `strays`."""
    events = memory.latest[: strays.start] + memory.latest[strays.stop : strays.stop + SKIPPING]
    found: tuple[int, Context[Symbol] | None] = 0, None
    for kind in range(strays.start, SKIPPING):
        context = memory.tables[kind].get(events[: ORDERS[kind]])
        if context is None or context.visits < 2:
            break
        found = kind, context
    return found
