"""Cuts lines into fields, and gathers the fields that share a context into a column.

A field is a key, a word, a number, a clock or the end of a line. It has three contexts. Its place
is the key or the quotation that it follows, and how far. Its templates add the last word, or two.
"""

import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from functools import lru_cache, partial
from sys import intern

from tdagzip.apps.explain.clocks import CLOCK

_ENDS = r"""\s"'=,;:&?()\[\]{}<>|\\"""
_FIELD = re.compile(rf"""((?:[{_ENDS}])*+)(?:({CLOCK})|([^{_ENDS}]++)(=|\\?["'] ?:)?|$)""")
# Letters beside digits, hexadecimal digits, or letters in cases that no word has.
_ID = r"(?:[^\W\d_]*+\d[^\W_]*+|[a-f]{2,}+|[A-F]{2,}+|(?=[a-zA-Z]*?[a-z][A-Z]{2})[^\W_]++)"
_IDS = re.compile(rf"(?<![^\W_]){_ID}(?![^\W_])(?:[-_.+]+{_ID}(?![^\W_]))*")
_DEEPEST = 8  # Keys nested deeper than this share their parent's name.
_FIRST = ("", False, 0)  # The place of whatever begins a line.
A_CLOCK, AN_ID = " clock", "0"  # Masks. No field's own text begins with a space.


@lru_cache(1 << 14)
def mask(text: str) -> str:
    """A field with a zero for each number or id.

    >>> mask("/jobs/7f3a-9c21/log")
    '/jobs/0/log'
    """
    return intern(_IDS.sub(AN_ID, text))


class Fields:
    """Every field of some lines, by its index in the order of reading."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self.masks: list[str] = []
        self.starts = array("I")  # Within its line.
        self.firsts = array("I", [0])  # Each line's first field, and then the number of fields.
        self.places: dict[tuple[str, bool, int], array[int]] = defaultdict(partial(array, "I"))
        self.templates: dict[Hashable, array[int]] = defaultdict(partial(array, "I"))

    def read(self, lines: Iterable[str]) -> None:
        """Add the fields of `lines`."""
        for line in lines:
            self._read(line)
            self.firsts.append(len(self.texts))

    def _read(self, line: str) -> None:
        texts, places, templates = self.texts, self.places, self.templates
        parents, uses = [""], Counter[str]()
        name = key = word = word_before = ""
        quoted, keyed, place, since_word = False, False, 0, 0
        for found in _FIELD.finditer(line):
            gap, clock, text, is_key = found.groups("")
            if gap != " ":
                if "{" in gap or "}" in gap:
                    _nest(parents, gap, key)
                if '"' in gap:
                    quoted ^= gap.count('"') % 2 == 1
                    if not keyed:  # In an access log, only quotes tell the parts from each other.
                        name, place = name[:_DEEPEST] + '"', 0
            index, masked = len(texts), A_CLOCK if clock else mask(text)
            first = index == self.firsts[-1]
            texts.append(clock or intern(text))
            self.masks.append(masked)
            self.starts.append(found.end(1))
            if is_key:
                parent = parents[min(len(parents) - 1, _DEEPEST)]
                places[_FIRST if first else (parent, False, -1)].append(index)
                key = f"{parent}.{masked}"
                uses[key] += 1  # The elements of an array have the same keys.
                name, place, since_word, keyed = f"{key} {uses[key]}", 0, 0, True
                quoted ^= '"' in is_key
                continue
            places[_FIRST if first else (name, quoted, place)].append(index)
            templates[name, word, since_word].append(index)
            templates[name, word_before, word, since_word, gap].append(index)
            if not (clock or text):
                return
            if first and gap.isspace():  # As in a stack trace.
                name = " "
            place, since_word = place + 1, since_word + 1
            if masked not in (AN_ID, A_CLOCK):
                word_before, word, since_word = word, masked, 0


def _nest(parents: list[str], gap: str, key: str) -> None:
    for char in gap:
        if char == "{":
            parents.append(key)
        elif char == "}" and len(parents) > 1:
            key = parents.pop()
