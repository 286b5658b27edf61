"""What the predictor remembers of the stream: what followed each context, and how lately."""

from __future__ import annotations

from collections import OrderedDict
from dataclasses import dataclass
from typing import Generic

from tdagzip.models.predictor.vocabulary import NEWEST, TRACE_BITS, Vocabulary
from tdagzip.models.trie import Symbol

ORDERS = (1, 2, 3, 4, 6, 12, 24, 64)  # A context is so many of the latest events.
GROWTH = 2  # At most so many new contexts are made for each event.
FOLLOWERS = 12  # A context remembers at most so many different symbols.
NOVELTIES = 30  # For so many events, we remember whether each was new.


@dataclass(slots=True)
class Context(Generic[Symbol]):
    """The symbols that followed a context, each with its trace over the context's visits."""

    traces: dict[Symbol, int]  # The symbol that came last is last.
    visits: int  # Up to TRACE_BITS.
    time: int  # Of the last visit.

    def visit(self, symbol: Symbol, time: int) -> None:
        """Record that `symbol` came next."""
        traces = self.traces
        for key in traces:
            traces[key] >>= 1
        trace = traces.pop(symbol, 0)
        if len(traces) == FOLLOWERS or 0 in traces.values():
            del traces[min(traces, key=lambda key: traces[key].bit_count())]
        traces[symbol] = trace | NEWEST
        self.time = time
        if self.visits < TRACE_BITS:
            self.visits += 1


class Memory(Generic[Symbol]):
    """The latest events, the vocabulary, and a table of contexts for each of `ORDERS`."""

    def __init__(self, max_symbols: int, max_contexts: int) -> None:
        self.max_contexts = max_contexts
        self.vocabulary: Vocabulary[Symbol] = Vocabulary(max_symbols)
        self.time = 0
        self.latest: tuple[Symbol, ...] = ()  # Newest first.
        self.novelty = 0  # A bit for each event, set if it was new. The lowest is the newest.
        # Each has its least recently visited context first.
        self.tables: list[OrderedDict[tuple[Symbol, ...], Context[Symbol]]] = [
            OrderedDict() for _ in ORDERS
        ]
        self.find_state()

    def find_state(self) -> None:
        """Look up the present context of each order, until one is unknown."""
        latest, tables = self.latest, self.tables
        state: list[Context[Symbol]] = []
        for kind, order in enumerate(ORDERS):
            context = tables[kind].get(latest[:order])
            if context is None:
                break
            state.append(context)
        self.state = state

    def add(self, symbol: Symbol) -> None:
        """Record the next event."""
        latest, time, known = self.latest, self.time, len(self.state)
        # As in the TDAG, a long context is made only where a shorter one has come again.
        for kind, order in enumerate(ORDERS[: known + GROWTH]):
            table, key = self.tables[kind], latest[:order]
            if kind < known:
                self.state[kind].visit(symbol, time)
                table.move_to_end(key)
            elif key not in table:
                table[key] = Context({symbol: NEWEST}, 1, time)
                if len(table) > self.max_contexts:
                    table.popitem(last=False)
        is_new = symbol not in self.vocabulary.words
        self.novelty = (self.novelty << 1 | is_new) % (1 << NOVELTIES)
        self.vocabulary.add(symbol, time)
        self.latest = (symbol, *latest[: ORDERS[-1] - 1])
        self.time += 1
        self.find_state()
