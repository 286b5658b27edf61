"""What the predictor remembers of the stream: what followed each context, and how lately."""

from __future__ import annotations

from collections import OrderedDict
from dataclasses import dataclass
from typing import Generic

from tdagzip.models.predictor.vocabulary import NEWEST, TRACE_BITS, Vocabulary
from tdagzip.models.trie import Symbol

# A context is a slice of the latest events, newest first. The first kind skips the last event;
# the others are ever longer suffixes.
ORDERS = (1, 2, 3, 5, 8, 16, 32, 64)
KINDS = (slice(1, 2), *(slice(order) for order in ORDERS))

FOLLOWERS = 8  # A context remembers at most so many different symbols.
NOVELTIES = 30  # For so many events, we remember whether each was new.


@dataclass(slots=True)
class Context(Generic[Symbol]):
    """The symbols that followed a context, each with its trace over the context's visits."""

    traces: dict[Symbol, int]
    visits: int  # Up to TRACE_BITS.
    time: int  # Of the last visit.

    def visit(self, symbol: Symbol, time: int) -> None:
        """Record that `symbol` came next."""
        traces = self.traces
        for key in traces:
            traces[key] >>= 1
        traces[symbol] = traces.get(symbol, 0) | NEWEST
        if len(traces) > FOLLOWERS or 0 in traces.values():
            del traces[min(traces, key=traces.__getitem__)]  # The one that came longest ago.
        self.time = time
        if self.visits < TRACE_BITS:
            self.visits += 1


class Memory(Generic[Symbol]):
    """The latest events, the vocabulary, and a table of contexts for each of `KINDS`."""

    def __init__(self, max_symbols: int, max_contexts: int) -> None:
        self.max_contexts = max_contexts
        self.vocabulary: Vocabulary[Symbol] = Vocabulary(max_symbols)
        self.time = 0
        self.latest: tuple[Symbol, ...] = ()  # Newest first.
        self.novelty = 0  # A bit for each event, set if it was new. The lowest is the newest.
        # Each has its least recently visited context first.
        self.tables: list[OrderedDict[tuple[Symbol, ...], Context[Symbol]]] = [
            OrderedDict() for _ in KINDS
        ]
        self.find_state()

    def find_state(self) -> None:
        """Look up the present context of each kind, as far as the first suffix that is unknown.

        So, as in the TDAG, a long context is made only where a shorter one has come again.
        """
        latest, tables = self.latest, self.tables
        self.state = state = [tables[0].get(latest[KINDS[0]])]
        for kind in range(1, len(KINDS)):
            context = tables[kind].get(latest[KINDS[kind]])
            state.append(context)
            if context is None:
                break

    def add(self, symbol: Symbol) -> None:
        """Record the next event."""
        latest, time = self.latest, self.time
        for kind, context in enumerate(self.state):
            table, key = self.tables[kind], latest[KINDS[kind]]
            if context is not None:
                context.visit(symbol, time)
                table.move_to_end(key)
            else:
                table[key] = Context({symbol: NEWEST}, 1, time)
                if len(table) > self.max_contexts:
                    table.popitem(last=False)
        is_new = symbol not in self.vocabulary.words
        self.novelty = (self.novelty << 1 | is_new) % (1 << NOVELTIES)
        self.vocabulary.add(symbol, time)
        self.latest = (symbol, *latest[: ORDERS[-1] - 1])
        self.time += 1
        self.find_state()
