"""The definition of the `mix` model. The twin of models/mix/loop.h.

For each byte:

1. The match model predicts a byte (match.py). If it is nearly sure, the byte passes the gate: one
   bit says whether it was right, and if so the byte is done. That makes repetitive data fast.
2. Otherwise each context of the recipe is hashed from facts about the text (facts.py).
3. The byte is spelled as one to three symbols of 16 values (spelling.py).
4. Each symbol is one step, which mixes the contexts' predictions and learns (step.py).

A step's nodes are scattered over a large table, and waiting for them can take longer than the step.
So the text is cut into chunks, and up to four cursors, each in a chunk of its own, take a step each
in turn: while one's nodes come from memory, the others work. That gains Python nothing, but it sets
the order of the bits. Here a cursor is a generator that yields where C would wait.

Nothing depends on a bit before the coder has returned it, so a decoder that runs the same loop
makes the same predictions.
"""

from collections import defaultdict
from collections.abc import Generator, Iterator
from itertools import zip_longest
from typing import NamedTuple

from tdagzip.coders.arithmetic import RangeCoder
from tdagzip.models.mix.facts import Facts, Followers, hash_context
from tdagzip.models.mix.integers import HASH_A
from tdagzip.models.mix.match import Finders, Match
from tdagzip.models.mix.recipe import MATCH, Recipe
from tdagzip.models.mix.spelling import LISTED, NO_SYMBOL, Spelling
from tdagzip.models.mix.state_map import MISSED, NO_MATCH, Prediction, StateMap, confidence_of
from tdagzip.models.mix.step import Lookup, Steps
from tdagzip.models.mix.structure import Tables
from tdagzip.models.mix.text import Text

INPUT_SALT = HASH_A << 8  # Keeps apart contexts that see the same bits.


class Job(NamedTuple):
    """One call of `Mix.code`, as its cursors share it."""

    coder: RangeCoder
    source: bytes
    start: int  # Where `source` goes in the model's text.
    chunks: Iterator[range]  # Those that no cursor has taken.


class Mix:
    """One stream's model. `successors` is None for plain nibbles, or LISTED bytes for each byte.

    Whenever the coder is called, `position` is the place in `text` of the byte being coded.
    """

    def __init__(self, recipe: Recipe, successors: bytes | None = None) -> None:
        if successors is None:
            successors = b""
        elif len(successors) != 256 * LISTED:
            raise ValueError(f"successors must be {256 * LISTED} bytes, not {len(successors)}")
        self.text = Text()
        self.position = 0
        self._recipe = recipe
        self._spellings = [Spelling(successors[i * LISTED : (i + 1) * LISTED]) for i in range(256)]
        self._followers: Followers = defaultdict(int)
        sequels: Followers = defaultdict(int)
        recalls: Followers = defaultdict(int)
        self._tables = [Tables(sequels, recalls) for _ in range(recipe.cursors)]
        self._finders = Finders(recipe, self.text)
        self._state_map = StateMap(recipe)
        self._steps = Steps(recipe)

    def code(self, coder: RangeCoder, source: bytes) -> bytes:
        """Code `source` and return it. When the coder is a decoder, only its length matters.

        A later call goes on in new chunks, with the text and all that was learned from it.
        """
        start, end = len(self.text), len(self.text) + len(source)
        self.text.grow(len(source))
        size = 1 << self._recipe.chunk_bits if self._recipe.cursors > 1 else max(len(source), 1)
        chunks = (range(first, min(first + size, end)) for first in range(start, end, size))
        job = Job(coder, source, start, chunks)
        for _ in zip_longest(*(self._cursor(job, tables) for tables in self._tables)):
            pass  # Each round gives a turn to every cursor that has not ended.
        return self.text.read(start, end)

    def _cursor(self, job: Job, tables: Tables) -> Iterator[None]:
        """Code chunks until none is left. Each starts afresh, as the text before may be unknown."""
        for chunk in job.chunks:
            facts = Facts(self._recipe, self.text, self._followers, tables, chunk.start, job.start)
            match = Match(self._recipe, self.text, self._state_map)
            for position in chunk:
                yield from self._code_byte(job, facts, match, position)

    def _code_byte(self, job: Job, facts: Facts, match: Match, position: int) -> Iterator[None]:
        byte = job.source[position - job.start]
        prediction, confidence = match.predict(facts.history, position), NO_MATCH
        if prediction:
            self.position = position
            miss = prediction.counter.miss_probability()
            if miss >= self._recipe.gate:
                confidence = confidence_of(miss)
            elif job.coder.code_bit(miss, int(byte != prediction.predicted)):
                confidence = MISSED
            else:
                match.update(prediction, hit=True)
                facts.observe(prediction.predicted)
                return

        lookup = self._gather(facts, match, prediction.predicted if prediction else 0, confidence)
        probes = self._finders.probe(facts.history, position)
        byte = yield from self._spell(job.coder, facts, lookup, prediction, byte)
        if prediction:
            match.update(prediction, hit=byte == prediction.predicted)
        facts.observe(byte)
        for distance, length in self._finders.search(probes, facts.history, position):
            match.consider(distance, length)

    def _gather(self, facts: Facts, match: Match, predicted: int, confidence: int) -> Lookup:
        values = facts.gather()
        values[MATCH] = predicted | confidence << 8 | match.length_grade() << 16
        hashes = [
            hash_context(context, values) + number * INPUT_SALT
            for number, context in enumerate(self._recipe.contexts, start=1)
        ]
        selectors = [hash_context(selector, values) for selector in self._recipe.selectors]
        return Lookup(hashes, selectors, confidence)

    def _spell(
        self, coder: RangeCoder, facts: Facts, lookup: Lookup, guess: Prediction | None, byte: int
    ) -> Generator[None, None, int]:
        """Code `byte` symbol by symbol, and return it."""
        spelling = self._spellings[facts.history & 255]
        stage = spelling.first_stage
        while True:
            yield  # The other cursors take their turns.
            self.position = facts.position
            expected = spelling.symbol_at(stage, guess.predicted) if guess else NO_SYMBOL
            wanted = spelling.symbol_at(stage, byte)
            symbol = self._steps.code(coder, lookup, stage, expected, wanted)
            next_stage = spelling.next_stage(stage, symbol)
            if next_stage is None:
                return spelling.byte_at(stage, symbol)
            stage, lookup = next_stage, lookup.for_next(next_stage)
