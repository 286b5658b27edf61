"""The learning phase: a TDAG of the paths through the proofs, with a tally at each node.

A symbol is a site: a clause, with the goal of it that is being proved. A proof is a tree and not a
sequence, so each call goes on from the state that the TDAG had at its parent.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from tdagzip import TDAG
from tdagzip.apps.prolog.program import QUERIES, Site
from tdagzip.models.trie import Node

DEPTH = 3  # The most clauses in a context, and so the most copies that one unrolling makes.
_NO_SITE = -2  # The parent of a call from within a control construct.

Context = tuple[Site, ...]
Proof = list[tuple[str, int]]  # The predicate and clause of each step to a first answer.


@dataclass
class Tally:
    """What became of the calls of one predicate in one context. Counters are by clause."""

    calls: int = 0
    ground: int = -1  # A bit for each argument that was ground in every call.
    successes: Counter[int] = field(default_factory=Counter)  # It led to the query's answer.
    failures: Counter[int] = field(default_factory=Counter)  # Its head matched, in vain.
    wasted: Counter[int] = field(default_factory=Counter)  # Unifications after such matches.

    def tries(self, clause: int) -> int:
        """How often the head was tried: in each call that no earlier clause settled."""
        return self.calls - sum(count for won, count in self.successes.items() if won < clause)

    def cost_of_failure(self, clause: int) -> float:
        """The mean unifications lost by trying a clause that is not the right one."""
        return 1 + self.wasted[clause] / max(1, self.tries(clause) - self.successes[clause])


@dataclass
class Profile:
    """What was learned from a run."""

    overall: dict[str, Tally]
    in_context: dict[Context, Tally]
    unifications: int
    proofs: list[Proof]  # One for each query, until the trace ends.


def learn(trace: Iterable[str], traced: Sequence[str]) -> Profile:
    """Learn from the events that pl/counting.pl describes, of the `traced` predicates."""
    # The paper's theta prunes rare contexts. Those of the greatest height never join the state.
    model: TDAG[Site] = TDAG(max_height=DEPTH + 1)
    overall: defaultdict[str, Tally] = defaultdict(Tally)
    at_node: defaultdict[Node[Site], Tally] = defaultdict(Tally)
    calls: dict[int, tuple[str, list[Node[Site]], list[Tally]]] = {}
    standing: list[list[int]] = []  # The call, clause and clock of each match that has not failed.
    proofs: list[Proof] = []
    call_count = clock = 0
    query: tuple[str, list[Node[Site]], list[Tally]] = (QUERIES, [model.root], [])
    for line in trace:
        kind, numbers = line[0], list(map(int, line[2:].split()))
        if kind == "c":
            number, parent, clause, goal, ground = numbers
            key, tallies = traced[number], [overall[traced[number]]]
            caller, model.state, _ = calls.get(parent, query)
            if parent != _NO_SITE:
                site, nodes = Site(caller, clause, goal), model.state[:DEPTH]
                model.observe(site)
                children = (node.children.get(site) for node in nodes if node.height < DEPTH)
                tallies += (at_node[child] for child in children if child)
            for tally in tallies:
                tally.calls += 1
                tally.ground &= ground
            calls[call_count] = (key, model.state, tallies)
            call_count += 1
        elif kind == "m":
            standing.append(numbers)
        elif kind == "f":
            # Any later matches have failed with it. A cut has kept them from saying so.
            match: list[int] = []
            while match[:2] != numbers[:2]:
                call, clause, start = match = standing.pop()
                for tally in calls[call][2]:
                    tally.failures[clause] += 1
                    tally.wasted[clause] += numbers[2] - start
        else:
            for call, clause, _ in standing:
                for tally in calls[call][2]:
                    tally.successes[clause] += 1
            proofs.append([(calls[call][0], clause) for call, clause, _ in standing])
            standing.clear()
            calls.clear()
            clock = numbers[0]
    in_context = {path: at_node[node] for path, node in model.root.walk() if node in at_node}
    return Profile(dict(overall), in_context, clock, proofs)
