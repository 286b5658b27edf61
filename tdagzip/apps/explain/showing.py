"""Writes a file's text so that a terminal, a browser or Graphviz can only show it."""

import re
from unicodedata import category

_UNUSUAL = re.compile(r"[^\t -~]")


def visible(text: str) -> str:
    r"""Spell out controls, bidirectional marks, line ends and bytes that are not UTF-8. Tabs stay.

    >>> print(visible("é\x1b[2J\u202e\udcff"))
    é\x1b[2J\u202e\xff
    """
    return text if text.isprintable() else _UNUSUAL.sub(_spell, text)


def quotable(text: str) -> str:
    """The same for a phrase, in which every character must be told apart."""
    return visible(text.replace("\\", "\\\\").replace("\t", "\\t"))


def _spell(found: re.Match[str]) -> str:
    char = found[0]
    if char.isprintable() or category(char) == "Zs":
        return char
    if "\udc80" <= char <= "\udcff":
        return f"\\x{ord(char) & 0xFF:02x}"
    return char.encode("unicode_escape").decode()
