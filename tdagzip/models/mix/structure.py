"""Joins the readers of tokens, fields and numbers. Its twin is in models/mix/facts.h."""

from collections import defaultdict

from tdagzip.models.mix.fields import Fields, Memory
from tdagzip.models.mix.numerals import Numerals, Series
from tdagzip.models.mix.recipe import FIELD_NUMBER, LINE_NUMBER
from tdagzip.models.mix.text import Text
from tdagzip.models.mix.tokens import DIGITS, Tokens


class Tables:
    """What a cursor keeps from one of its chunks to the next. All share the two that are given."""

    def __init__(self, sequels: defaultdict[int, int], recalls: defaultdict[int, int]) -> None:
        self.sequels, self.recalls = sequels, recalls
        self.fields: defaultdict[int, Memory] = defaultdict(Memory)
        self.by_line: defaultdict[int, Series] = defaultdict(Series)
        self.by_field: defaultdict[int, Series] = defaultdict(Series)


class Structure:
    """The facts from SHAPE to FIELD_NUMBER, for the chunk that starts at `start`."""

    def __init__(self, text: Text, tables: Tables, start: int) -> None:
        self._tokens = Tokens(tables.sequels)
        self._fields = Fields(text, self._tokens, tables.fields, start)
        self._by_line, self._by_field = Numerals(tables.by_line), Numerals(tables.by_field)

    def gather(self, values: list[int]) -> None:
        """Fill in these facts."""
        self._tokens.gather(values)
        self._fields.gather(values)
        values[LINE_NUMBER], values[FIELD_NUMBER] = self._by_line.fact(), self._by_field.fact()

    def observe(self, position: int, byte: int, history: int) -> None:
        """Move past the byte at `position`, which is in the text but not yet in `history`."""
        self._tokens.observe(byte, history & 255)
        self._by_line.observe(byte)
        if byte not in DIGITS:
            self._by_line.series = self._tokens.template
        self._by_field.observe(byte)
        if self._fields.observe(position, byte, history):
            self._by_field.series = self._fields.rows.name
