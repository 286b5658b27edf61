"""The learned part of a `Predictor` as plain data, and back."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

from tdagzip.models.predictor import hints
from tdagzip.models.predictor.evidence import LEAST_WEIGHT, MOST_WEIGHT, WEIGHTS
from tdagzip.models.predictor.memory import FOLLOWERS, NOVELTIES, ORDERS, Context
from tdagzip.models.predictor.vocabulary import NEWEST, TRACE_BITS, Vocabulary, Word
from tdagzip.models.saving.checks import fields, items, pick, require, whole
from tdagzip.models.saving.symbols import SymbolTable

if TYPE_CHECKING:
    from tdagzip.models.predictor.model import Predictor

FULL_TRACE = (1 << TRACE_BITS) - 1


def dump_predictor(model: Predictor[Any], table: SymbolTable) -> dict[str, Any]:
    memory, number = model._memory, table.number
    return {
        "time": memory.time,
        "latest": [*map(number, memory.latest)],
        "novelty": memory.novelty,
        "vocabulary": [
            [number(word.symbol), word.count, word.time, word.trace]
            for word in memory.vocabulary.ranked
        ],
        "contexts": [
            [
                [
                    [*map(number, key)],
                    context.visits,
                    context.time,
                    [[number(symbol), trace] for symbol, trace in context.traces.items()],
                ]
                for key, context in contexts.items()
            ]
            for contexts in memory.tables
        ],
        "weights": model._weights,
    }


def restore_predictor(model: Predictor[Any], learned: object, symbols: list[Any]) -> None:
    keys = "time", "latest", "novelty", "vocabulary", "contexts", "weights"
    time, latest, novelty, vocabulary, contexts, weights = fields("learned", learned, *keys)
    memory = model._memory
    memory.time = now = whole("time", time)
    length = min(now, ORDERS[-1])
    memory.latest = _events(items("latest", latest, length, length), symbols)
    memory.novelty = whole("novelty", novelty, most=(1 << NOVELTIES) - 1)

    rows = items("vocabulary", vocabulary, most=model.max_symbols)
    words = [_word(row, symbols, now) for row in rows]
    memory.vocabulary = Vocabulary(model.max_symbols, words)
    require(len(memory.vocabulary.words) == len(words), "the vocabulary has a symbol twice")
    require(all(a.count >= b.count for a, b in pairwise(words)), "the vocabulary is out of order")

    tables = items("contexts", contexts, len(ORDERS), len(ORDERS))
    for table, rows in zip(memory.tables, tables, strict=True):
        for row in items("a table of contexts", rows, most=model.max_contexts):
            key, visits, time, followers = items("a context", row, 4, 4)
            table[_events(key, symbols)] = Context(
                _traces(followers, symbols),
                whole("a context's visits", visits, 1, TRACE_BITS),
                whole("a context's time", time, most=now - 1),
            )
        require(len(table) == len(rows), "a context is listed twice")
    memory.find_state()

    model._weights = items("weights", weights, WEIGHTS, hints.WEIGHTS)
    require(len(weights) in (WEIGHTS, hints.WEIGHTS), "weights has too few items")
    require(
        all(type(weight) is float and LEAST_WEIGHT < weight < MOST_WEIGHT for weight in weights),
        f"a weight must be a float between {LEAST_WEIGHT} and {MOST_WEIGHT}",
    )


def _events(numbers: object, symbols: list[Any]) -> tuple[Any, ...]:
    return tuple(pick("an event", n, symbols) for n in items("a context", numbers, 0, ORDERS[-1]))


def _word(row: object, symbols: list[Any], now: int) -> Word[Any]:
    symbol, count, time, trace = items("a word", row, 4, 4)
    return Word(
        pick("a word's symbol", symbol, symbols),
        whole("a word's count", count, 1, now),
        whole("a word's time", time, most=now - 1),
        whole("a word's trace", trace, NEWEST, FULL_TRACE),
    )


def _traces(followers: object, symbols: list[Any]) -> dict[Any, int]:
    traces, taken = {}, 0
    for row in items("a context's followers", followers, 1, FOLLOWERS):
        number, trace = items("a follower", row, 2, 2)
        symbol = pick("a follower's symbol", number, symbols)
        require(symbol not in traces, "a context has a follower twice")
        traces[symbol] = whole("a follower's trace", trace, 1, FULL_TRACE)
        require(not taken & trace, "two followers claim the same visit")
        taken |= trace
    return traces
