"""What the predictor remembers of the stream: what followed each context, and how lately."""

from __future__ import annotations

from collections import OrderedDict
from typing import Generic

from tdagzip.models.predictor.vocabulary import Vocabulary
from tdagzip.models.trie import Symbol

# A context is a slice of the latest events, newest first: (start, stop, step).
CONTEXTS = (
    (0, 0, 1),
    (0, 1, 1),
    (0, 2, 1),
    (0, 3, 1),
    (0, 4, 1),
    (0, 6, 1),
    (0, 12, 1),
    (0, 32, 1),
    (1, 2, 1),
    (2, 3, 1),
    (0, 3, 2),
    (1, 3, 1),
)
REACH = max(stop for _, stop, _ in CONTEXTS)
SLICES = [slice(*context) for context in CONTEXTS]

VISITS = 60  # A context remembers so many of its visits, one bit each.
NEWEST = 1 << VISITS - 1
FOLLOWERS = 12  # And at most so many different symbols.
NOVELTIES = 30  # For so many events, we remember whether each was new.


class Context(Generic[Symbol]):
    """The symbols that followed a context.

    Each has a trace: a bit for each visit, set if the symbol came next. The highest is the newest.
    """

    __slots__ = ("time", "traces", "visits")

    def __init__(self, traces: dict[Symbol, int], visits: int, time: int) -> None:
        self.traces = traces
        self.visits = visits  # Up to VISITS.
        self.time = time  # Of the last visit.

    def visit(self, symbol: Symbol, time: int) -> None:
        """Record that `symbol` came next."""
        traces = {key: trace >> 1 for key, trace in self.traces.items() if trace > 1}
        if symbol in traces:
            traces[symbol] |= NEWEST
        else:
            if len(traces) == FOLLOWERS:
                del traces[min(traces, key=traces.__getitem__)]
            traces[symbol] = NEWEST
        self.traces = traces
        self.time = time
        if self.visits < VISITS:
            self.visits += 1


class Memory(Generic[Symbol]):
    """The latest events, the vocabulary, and a table of contexts for each of `CONTEXTS`."""

    def __init__(self, max_symbols: int, max_contexts: int) -> None:
        self.max_contexts = max_contexts
        self.vocabulary: Vocabulary[Symbol] = Vocabulary(max_symbols)
        self.time = 0
        self.latest: tuple[Symbol, ...] = ()  # Newest first.
        self.novelty = 0  # A bit for each event, set if it was new. The lowest is the newest.
        # Least recently visited first.
        self.tables: list[OrderedDict[tuple[Symbol, ...], Context[Symbol]]] = [
            OrderedDict() for _ in CONTEXTS
        ]

    def add(self, symbol: Symbol) -> None:
        """Record the next event."""
        latest, time = self.latest, self.time
        for table, part in zip(self.tables, SLICES, strict=True):
            key = latest[part]
            context = table.get(key)
            if context is not None:
                context.visit(symbol, time)
                table.move_to_end(key)
            else:
                table[key] = Context({symbol: NEWEST}, 1, time)
                if len(table) > self.max_contexts:
                    table.popitem(last=False)
        is_new = symbol not in self.vocabulary.ranks
        self.novelty = (self.novelty << 1 | is_new) % (1 << NOVELTIES)
        self.vocabulary.add(symbol)
        self.latest = (symbol, *latest[: REACH - 1])
        self.time += 1
