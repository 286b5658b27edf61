"""Section 3.2 of Laird and Saul: a TDAG converges to a stochastic automaton's probability tree."""

from collections.abc import Iterator
from itertools import product
from random import Random

from tdagzip import TDAG

# For each state, each symbol's probability and the state that it leads to.
Automaton = list[dict[str, tuple[float, int]]]

AUTOMATA: dict[str, Automaton] = {
    "Figure 6": [{"a": (0.9, 0), "b": (0.1, 1)}, {"a": (0.1, 0), "b": (0.9, 1)}],
    # Runs of b have even lengths, so no context of a fixed length always tells the state.
    "even runs": [{"a": (0.5, 0), "b": (0.5, 1)}, {"b": (1.0, 0)}],
}
CHECKS = (100, 1000, 10_000, 100_000)
DEPTH = 3  # Of the tree that is compared.


def chance_of(automaton: Automaton, text: str) -> float:
    """The probability that `text` comes next, in the steady state."""
    weights = [1 / len(automaton)] * len(automaton)
    for allowed in [*["ab"] * 200, *text]:  # The first steps only settle the weights.
        before, weights = weights, [0.0] * len(automaton)
        for weight, arcs in zip(before, automaton, strict=True):
            for symbol, (probability, target) in arcs.items():
                weights[target] += weight * probability * (symbol in allowed)
    return sum(weights)


def error(model: TDAG[str], automaton: Automaton) -> float:
    """The greatest difference between an edge of the tree, and the TDAG's estimate of it."""
    nodes = {"".join(path): node for path, node in model.root.walk()}
    texts = ("".join(one) for size in range(1, DEPTH + 1) for one in product("ab", repeat=size))
    return max(
        abs(chance_of(automaton, text) / before - count / max(nodes[text[:-1]].out_count, 1))
        for text in texts
        if text[:-1] in nodes and (before := chance_of(automaton, text[:-1]))
        for count in [nodes[text].in_count if text in nodes else 0]
    )


def run(automaton: Automaton, seed: int) -> Iterator[float]:
    """The error after each of CHECKS symbols."""
    chance, state = Random(seed), 0
    model: TDAG[str] = TDAG(max_height=DEPTH, theta=0)
    for count in range(1, CHECKS[-1] + 1):
        arcs = automaton[state]
        [symbol] = chance.choices(list(arcs), [probability for probability, _ in arcs.values()])
        state = arcs[symbol][1]
        model.observe(symbol)
        if count in CHECKS:
            yield error(model, automaton)
