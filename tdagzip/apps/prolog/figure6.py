"""Figure 6 of Laird's paper of 1992, on the four programs in examples/."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from random import Random

from tdagzip.apps.prolog.swipl import Workload

QUERY_COUNT = 200  # For training, and as many again for the test.


def _zipf(random: Random, words: str) -> str:
    """One of the words, with a chance that falls as 1 / its rank."""
    ranked = words.split()
    return random.choices(ranked, [1 / rank for rank in range(1, len(ranked) + 1)])[0]


def _noun_phrase(random: Random) -> list[str]:
    kind = random.random()
    if kind < 0.25:
        return [_zipf(random, "bob alice carol" if kind < 0.15 else "it someone everyone")]
    words = [_zipf(random, "the a some every")]
    while random.random() < 0.3:
        words.append(_zipf(random, "old small big happy"))
    words.append(_zipf(random, "man woman child house dog cat garden bird"))
    if random.random() < 0.2:
        words += [_zipf(random, "in with near behind"), *_noun_phrase(random)]
    return words


def _sentence(random: Random) -> list[str]:
    subject, kind = _noun_phrase(random), random.random()
    if kind < 0.2:
        return [*subject, _zipf(random, "runs sleeps sings")]
    if kind < 0.85:
        return [*subject, _zipf(random, "sees finds likes chases"), *_noun_phrase(random)]
    return [*subject, _zipf(random, "says knows"), "that", *_sentence(random)]


def _parse(random: Random) -> str:
    return f"parse([{', '.join(_sentence(random))}], Tree)"


def _membership(random: Random) -> str:
    """The item is equally likely to be anywhere in the list, and is missing one time in ten."""
    missing, *items = random.sample(range(100), random.randint(6, 21))
    return f"element({missing if random.random() < 0.1 else random.choice(items)}, {items})"


def _formula(random: Random, depth: int) -> str:
    if depth == 0 or random.random() < 0.1:
        return f"in({random.choice('abcdef')})"
    gate = _zipf(random, "nand not nor and or xor")
    inputs = [_formula(random, depth - 1) for _ in range(1 if gate == "not" else 2)]
    return f"{gate}({', '.join(inputs)})"


def _circuit(random: Random) -> str:
    return f"fits({_formula(random, 4)}, {random.randint(30, 70)}, Circuit)"


def _graph(random: Random) -> str:
    edges = sorted(random.sample(list(combinations("ABCDEF", 2)), 8))
    return f"colouring([{', '.join(map('-'.join, edges))}])"


@dataclass(frozen=True)
class Example:
    """A program, a source of queries, and the shares that the paper saved on its counterpart."""

    title: str
    file: str
    query: Callable[[Random], str]
    paper_unifications: float
    paper_time: float

    def workloads(self, seed: int) -> tuple[Workload, str]:
        """The program with queries to train on, and queries to test on. No query is in both."""
        random = Random(seed)
        distinct: dict[str, None] = {}
        while len(distinct) < 2 * QUERY_COUNT:
            distinct[f"?- {self.query(random)}.\n"] = None
        queries = list(distinct)
        program = (Path(__file__).with_name("examples") / self.file).read_text("utf-8")
        return Workload(program, "".join(queries[::2]), self.file), "".join(queries[1::2])


EXAMPLES = (
    Example("context-free parser", "parser.pl", _parse, 0.345, 0.411),
    Example("list membership", "membership.pl", _membership, 0.172, 0.185),
    Example("circuit layout", "circuit.pl", _circuit, 0.095, 0.048),
    Example("graph colouring", "colouring.pl", _graph, -0.014, 0.002),
)
