"""A program as the optimiser sees it: predicates, their clauses, and who calls whom."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tdagzip.apps.prolog import terms
from tdagzip.apps.prolog.builtins import CONTROL
from tdagzip.apps.prolog.terms import Term

QUERIES = "?-"  # The queries are held as the clauses of a predicate with this key.


@dataclass(frozen=True)
class Clause:
    """Its variables are numbered from 0, in the order in which they first appear."""

    head: Term
    goals: tuple[Term, ...]
    names: tuple[str, ...] = field(compare=False)  # Of the variables; empty where there was none.

    @property
    def size(self) -> int:
        """The number of symbols."""
        return sum(1 for _ in terms.leaves((self.head, *self.goals)))

    @classmethod
    def described(cls, description: Mapping[str, Any]) -> "Clause":
        """From what pl/reading.pl says of it."""
        head, *goals = map(_term, description["terms"])
        nameless = "S" if description.get("grammar") else ""
        return cls(head, tuple(goals), tuple(name or nameless for name in description["names"]))

    @classmethod
    def renumbered(cls, parts: Sequence[Term], names: Sequence[str]) -> "Clause":
        """From a head and goals whose variables are any indexes into `names`."""
        order: dict[int, int] = {}
        head, *goals = (
            terms.replace_variables(part, lambda old: order.setdefault(old, len(order)))
            for part in parts
        )
        return cls(head, tuple(goals), tuple(names[old] for old in order))


def _term(encoded: Any) -> Term:
    return tuple(map(_term, encoded)) if isinstance(encoded, list) else encoded


Predicates = dict[str, tuple[Clause, ...]]


class Site(NamedTuple):
    """A goal in the body of a clause."""

    predicate: str
    clause: int
    goal: int

    def term(self, predicates: Predicates) -> Term:
        """The goal itself."""
        return predicates[self.predicate][self.clause].goals[self.goal]

    def __str__(self) -> str:
        return f"goal {self.goal + 1} of clause {self.clause + 1} of {self.predicate}"


def callee(goal: Term, predicates: Predicates) -> str:
    """The predicate that a goal calls. That of `phrase(rule, List)` is the grammar rule."""
    key = terms.key(goal)
    if key in ("phrase/2", "phrase/3"):
        rule = terms.arguments(goal)[0]
        inner = f"{terms.name(rule)}/{len(terms.arguments(rule)) + 2}"
        if not isinstance(rule, int) and inner in predicates:
            return inner
    return key


def subgoals(goals: Iterable[Term], predicates: Predicates) -> Iterator[Term]:
    """The goals, and those that control constructs among them call, but for any variables."""
    for goal in goals:
        if isinstance(goal, int):
            continue
        yield goal
        if (key := terms.key(goal)) in CONTROL and key not in predicates:
            places, added = CONTROL[key]
            inner = (terms.arguments(goal)[place] for place in places)
            yield from subgoals((terms.extended(one, added) for one in inner), predicates)


def callees(clauses: Iterable[Clause], predicates: Predicates) -> list[str]:
    """Everything that some clauses call directly, built in or not."""
    goals = (goal for clause in clauses for goal in subgoals(clause.goals, predicates))
    return list(dict.fromkeys(map(terms.key, goals)))


def reachable(start: Iterable[str], predicates: Predicates) -> set[str]:
    """These predicates, and all that they call at any depth."""
    found = set(start)
    waiting = list(found)
    while waiting:
        new = set(callees(predicates.get(waiting.pop(), ()), predicates)) - found
        found |= new
        waiting += new
    return found


def predicates_of(reply: Mapping[str, Any]) -> Predicates:
    """The predicates in a reply from pl/driver.pl, and the queries."""
    found: dict[str, list[Clause]] = {}
    for description in reply["terms"]:
        if description["kind"] == "clause":
            clause = Clause.described(description)
            found.setdefault(terms.key(clause.head), []).append(clause)
    found[QUERIES] = list(map(Clause.described, reply["queries"]))
    return {key: tuple(clauses) for key, clauses in found.items()}
