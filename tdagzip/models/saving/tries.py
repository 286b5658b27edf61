"""The learned part of a `TDAG` or an `ActiveLeZi` as plain data, and back.

Nodes go in a flat list, so no depth of tree can reach a limit on recursion.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from tdagzip.models.saving.blend import dump_blend, restore_blend
from tdagzip.models.saving.checks import fields, items, pick, require, whole
from tdagzip.models.saving.symbols import SymbolTable
from tdagzip.models.trie import Node

if TYPE_CHECKING:
    from tdagzip.models.alz import ActiveLeZi
    from tdagzip.models.tdag import TDAG


def dump_tdag(model: TDAG[Any], table: SymbolTable) -> dict[str, Any]:
    rows, numbers = _dump_nodes(model.state, table)
    learned: dict[str, Any] = {
        "nodes": rows,
        "state": [numbers[node] for node in model.state],
        "symbol_count": model.symbol_count,
        "node_count": model.node_count,
        "frozen": model.frozen,
        "most_likely": [
            [numbers[child] for child in model._most_likely_children[node].values()]
            for node in numbers
            if node in model._most_likely_children
        ],
    }
    if model._blend:
        learned["blend"] = dump_blend(model._blend, numbers, table)
    return learned


def restore_tdag(model: TDAG[Any], learned: object, symbols: list[Any]) -> None:
    keys = "nodes", "state", "symbol_count", "node_count", "frozen", "most_likely"
    values = fields("learned", learned, *keys, *(["blend"] if model.blend else []))
    rows, state, symbol_count, node_count, frozen, most_likely, *blend = values
    nodes = _restore_nodes(rows, symbols, model.max_height, model._greatest_mark)
    model.root, model.state = nodes[0], _restore_state(state, nodes)
    model.symbol_count = whole("symbol_count", symbol_count)
    model.node_count = whole("node_count", node_count, len(nodes), model.max_nodes)
    require(isinstance(frozen, bool), "frozen must be true or false")
    model.frozen = frozen
    size = model.max_projection
    crowded = [node for node in nodes if len(node.children) > size]
    lists = items("most_likely", most_likely, len(crowded), len(crowded))
    for node, numbers in zip(crowded, lists, strict=True):
        names = {child: symbol for symbol, child in node.children.items()}
        listed = [pick("a likely child", n, nodes) for n in items("most_likely", numbers)]
        require(
            len(listed) == len(names.keys() & listed) == size,
            "most_likely must list max_projection children of each node that has more",
        )
        model._most_likely_children[node] = {names[child]: child for child in listed}
    if model.blend:
        model._blend = restore_blend(blend[0], nodes, symbols)


def dump_alz(model: ActiveLeZi[Any], table: SymbolTable) -> dict[str, Any]:
    rows, numbers = _dump_nodes(model.state, table)
    state = [numbers[node] for node in model.state]
    return {"nodes": rows, "state": state, "phrase_length": model._phrase_length}


def restore_alz(model: ActiveLeZi[Any], learned: object, symbols: list[Any]) -> None:
    rows, state, phrase_length = fields("learned", learned, "nodes", "state", "phrase_length")
    window = len(items("state", state, 1, model.max_window + 1)) - 1
    rows = items("nodes", rows, most=model.max_nodes)
    nodes = _restore_nodes(rows, symbols, window, model._greatest_mark)
    model.root, model.state = nodes[0], _restore_state(state, nodes)
    model.node_count = len(nodes)
    model._phrase_length = whole("phrase_length", phrase_length, most=window)
    require(
        all(node.height == place for place, node in enumerate(model.state)),
        "the state must have a node of each height",
    )
    # Nothing has yet followed the last occurrence of a context on the state.
    require(
        all(node.out_count <= node.in_count for node in nodes)
        and all(node.out_count < node.in_count for node in model.state[1:]),
        "a node is left more often than it is reached",
    )


def _dump_nodes(
    state: list[Node[Any]], table: SymbolTable
) -> tuple[list[list[int | None]], dict[Node[Any], int]]:
    """The rows of all nodes below those of `state`, parents first, and each node's number.

    The root comes first. It reaches the others, unless a TDAG has just cut them off.
    """
    rows: list[list[int | None]] = []
    numbers: dict[Node[Any], int] = {}
    for top in state:
        if top in numbers:
            continue
        waiting: list[tuple[int | None, int | None, Node[Any]]] = [(None, None, top)]
        for parent, symbol, node in waiting:
            number = numbers[node] = len(rows)
            rows.append([parent, symbol, node.height, node.in_count, node.mark])
            waiting += ((number, table.number(key), child) for key, child in node.children.items())
    return rows, numbers


def _restore_nodes(
    rows: object, symbols: list[Any], max_height: int, max_mark: int
) -> list[Node[Any]]:
    nodes: list[Node[Any]] = []
    for row in items("nodes", rows, 1):
        above, symbol, height, in_count, mark = items("a node", row, 5, 5)
        node: Node[Any] = Node(whole("a node's height", height, most=max_height if nodes else 0))
        node.in_count = whole("a node's count", in_count, least=1 if nodes else 0)
        node.mark = whole("a node's mark", mark, most=max_mark)
        if above is not None or symbol is not None:
            parent = pick("a node's parent", above, nodes)
            key = pick("a node's symbol", symbol, symbols)
            require(node.height == parent.height + 1, "a node's height does not fit its parent's")
            require(key not in parent.children, "a node has two children with the same symbol")
            parent.children[key] = node
            parent.out_count += node.in_count
        nodes.append(node)
    return nodes


def _restore_state(numbers: object, nodes: list[Node[Any]]) -> list[Node[Any]]:
    state = [pick("a node of the state", number, nodes) for number in items("state", numbers, 1)]
    heights = [node.height for node in state]
    require(
        state[0] is nodes[0] and heights == sorted(set(heights)),
        "the state must go from the root to ever longer contexts",
    )
    return state
