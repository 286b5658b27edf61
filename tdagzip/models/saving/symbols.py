"""Symbols as plain data that keeps their types. A model refers to them by number."""

from __future__ import annotations

import json
import re
from collections.abc import Hashable
from typing import Any

MAX_DEPTH = 64  # Of tuples and frozensets within each other.
EXACT = 2**53  # Every reader of JSON keeps smaller integers exact.
SURROGATE = re.compile("[\ud800-\udfff]")  # JSON would join two of them into one character.


class SymbolTable:
    """Numbers symbols as they come. `encoded` lists them for the file."""

    def __init__(self) -> None:
        self.encoded: list[Any] = []
        self._numbers: dict[Hashable, int] = {}

    def number(self, symbol: Hashable) -> int:
        # 1, 1.0 and True are equal, but each must come back as it was.
        key = symbol if type(symbol) is str else (symbol, repr(encode(symbol)))
        if key not in self._numbers:
            self._numbers[key] = len(self.encoded)
            self.encoded.append(encode(symbol))
        return self._numbers[key]


def encode(symbol: Any, depth: int = 0) -> Any:
    kind = type(symbol)  # A subclass is refused, since it would come back as its base.
    if symbol is None or kind is bool:
        return symbol
    if kind is str:
        if SURROGATE.search(symbol):
            return ["str", symbol.encode("utf-8", "surrogatepass").hex()]
        return symbol
    if kind is int:
        return symbol if abs(symbol) < EXACT else ["int", f"{symbol:x}"]
    if kind is float or kind is bytes:
        return [kind.__name__, symbol.hex()]
    if kind is tuple or kind is frozenset:
        if depth == MAX_DEPTH:
            raise ValueError(f"cannot save a symbol that is nested more than {MAX_DEPTH} deep")
        parts = [encode(part, depth + 1) for part in symbol]
        return [kind.__name__, parts if kind is tuple else sorted(parts, key=json.dumps)]
    raise TypeError(
        f"cannot save a symbol of type {kind.__qualname__}: only str, bytes, int, float, bool and "
        "None can be saved, and tuples and frozensets of them"
    )


def decode(data: Any, depth: int = 0) -> Hashable:
    match data:
        case None | int() | str():
            return data
        case ["str", str(digits)]:
            return bytes.fromhex(digits).decode("utf-8", "surrogatepass")
        case ["bytes", str(digits)]:
            return bytes.fromhex(digits)
        case ["int", str(digits)]:
            return int(digits, 16)
        case ["float", str(digits)]:
            return float.fromhex(digits)
        case ["tuple", list(parts)] if depth < MAX_DEPTH:
            return tuple(decode(part, depth + 1) for part in parts)
        case ["frozenset", list(parts)] if depth < MAX_DEPTH:
            return frozenset(decode(part, depth + 1) for part in parts)
    raise ValueError("a symbol is of no known form")
