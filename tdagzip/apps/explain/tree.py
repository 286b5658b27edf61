"""The busiest part of a TDAG, in Graphviz's language."""

import heapq
from collections.abc import Iterator
from itertools import count

from tdagzip.apps.explain.showing import quotable
from tdagzip.models.tdag import TDAG
from tdagzip.models.trie import Node

MOST_TEXT = 1 << 17  # The Python model learns that much in about a second.
_HEIGHT = 8


def graph(text: str, most: int) -> Iterator[str]:
    """The lines of a graph of the root and up to `most` contexts that a TDAG learns from `text`."""
    model: TDAG[str] = TDAG(max_height=_HEIGHT)
    for char in text:
        model.observe(char)
    yield "digraph tdag {"
    yield '  rankdir=LR; nodesep=0.1; edge [fontname="monospace", fontsize=10];'
    yield '  node [shape=box, style=rounded, fontname="monospace"];'
    yield f'  n0 [label="root\\n{model.root.out_count:,}"];'

    waiting: list[tuple[int, int, str, Node[str], int, float]] = []
    ties = count()

    def offer_children(context: str, node: Node[str], number: int) -> None:
        for char, child in node.children.items():
            # By count alone, single characters would take every place.
            rank, chance = -child.in_count * child.height**2, child.in_count / node.out_count
            heapq.heappush(waiting, (rank, next(ties), context + char, child, number, chance))

    offer_children("", model.root, 0)
    for number in range(1, most + 1):
        if not waiting:
            break
        _, _, context, node, parent, chance = heapq.heappop(waiting)
        yield f'  n{number} [label="{_label(context)}\\n{node.in_count:,}"];'
        yield f'  n{parent} -> n{number} [label="{chance:.2f}"];'
        offer_children(context, node, number)
    yield "}"


def _label(context: str) -> str:
    """Within quotes, Graphviz still obeys backslashes and reads entities."""
    text = quotable(context).replace(" ", "␣")
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
