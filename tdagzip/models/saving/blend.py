"""What a TDAG's blend has learned as plain data, and back."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tdagzip.models.blend import (
    LEAST_DISCOUNT,
    MOST_DISCOUNT,
    MOST_FAN,
    MOST_LONE_COUNT,
    MOST_STRENGTH,
    Blend,
    Smoothing,
)
from tdagzip.models.saving.checks import fields, items, pick, require, whole
from tdagzip.models.saving.symbols import SymbolTable
from tdagzip.models.trie import Node


def dump_blend(blend: Blend[Any], nodes: Iterable[Node[Any]], table: SymbolTable) -> dict[str, Any]:
    return {
        # A node that was refused has lost its children, and its counts are never read again.
        "counts": [
            [
                [table.number(symbol), count]
                for symbol, count in blend.counts.get(node, {}).items()
                if symbol in node.children
            ]
            for node in nodes
        ],
        # Predicting alone makes fresh ones, and must not change the file.
        "smoothings": [
            [*key, smoothing.strength, smoothing.discount]
            for key, smoothing in sorted(blend.smoothings.items())
            if smoothing != Smoothing()
        ],
    }


def restore_blend(learned: object, nodes: list[Node[Any]], symbols: list[Any]) -> Blend[Any]:
    counts, smoothings = fields("blend", learned, "counts", "smoothings")
    blend: Blend[Any] = Blend()
    for node, pairs in zip(nodes, items("counts", counts, len(nodes), len(nodes)), strict=True):
        own = blend.counts[node] = {}
        for pair in items("a node's counts", pairs):
            number, count = items("a symbol with its count", pair, 2, 2)
            symbol = pick("a counted symbol", number, symbols)
            require(symbol not in own, "a node counts a symbol twice")
            own[symbol] = whole("a count of the blend", count, 1, MOST_LONE_COUNT)
        require(own.keys() == node.children.keys(), "a node must count just its children")
    for row in items("smoothings", smoothings):
        height, fan, strength, discount = items("a smoothing", row, 4, 4)
        key = whole("a smoothing's height", height), whole("a smoothing's fan", fan, 1, MOST_FAN)
        require(key not in blend.smoothings, "a smoothing is listed twice")
        blend.smoothings[key] = Smoothing(
            whole("a strength", strength, most=MOST_STRENGTH),
            whole("a discount", discount, LEAST_DISCOUNT, MOST_DISCOUNT),
        )
    return blend
