"""Decides which clause may overtake which, so that no answer ends up behind a loop or an error.

Reordering pure clauses keeps the search tree, but visits it in another order. That hides no answer
if each subtree that moves forward is finite and raises nothing. The subtree of a clause is its body
and then whatever follows the call, so both must be harmless.
"""

from collections.abc import Collection, Iterable, Sequence

from tdagzip.apps.prolog import terms
from tdagzip.apps.prolog.builtins import CONTROL, ENDLESS, HARMLESS, PLAIN_CONTROL, TESTS
from tdagzip.apps.prolog.program import Clause, Predicates, Site, callee, reachable, subgoals
from tdagzip.apps.prolog.terms import Term

_LOGICAL = HARMLESS | ENDLESS | {"','/2", ";/2"}


class Safety:
    """What holds for a program in every mode of calling it."""

    def __init__(self, predicates: Predicates, hidden: Collection[str] = ()) -> None:
        """What the `hidden` predicates do cannot be told from their clauses."""
        self._own = predicates
        self._predicates = predicates = {k: one for k, one in predicates.items() if k not in hidden}
        # Built from the leaves up, so a recursive predicate never gets in.
        self._harmless = set(HARMLESS | TESTS | PLAIN_CONTROL) - set(self._own)
        while found := {
            key
            for key, clauses in predicates.items()
            if key not in self._harmless and all(self.harmless(one.goals) for one in clauses)
        }:
            self._harmless |= found
        followed = {
            terms.key(inner)
            for clauses in predicates.values()
            for clause in clauses
            for index, goal in enumerate(clause.goals)
            # Within a control construct, any of its goals may follow any other.
            if not self.harmless(clause.goals[index + (not self._is_control(goal)) :])
            for inner in subgoals([goal], self._own)
        }
        self._followed_by_risk = reachable(followed, predicates)

    def harmless(self, goals: Iterable[Term]) -> bool:
        """Whether the goals always end, and raise nothing."""
        return all(
            terms.key(inner) in self._harmless and not self._calls_variable(inner)
            for inner in subgoals(goals, self._own)
        )

    def never_raise(self, goals: Iterable[Term]) -> bool:
        """Whether the goals can only succeed, fail or loop, and alike however much is bound."""
        called = reachable(map(terms.key, subgoals(goals, self._own)), self._predicates)
        return called.difference(self._predicates) <= _LOGICAL.difference(self._own)

    def ends_well(self, key: str, context: Sequence[Site]) -> bool:
        """Whether all that can follow a call of `key`, made through `context`, is harmless."""
        outermost = context[0].predicate if context else key
        return outermost not in self._followed_by_risk and all(
            self.harmless(self._predicates[site.predicate][site.clause].goals[site.goal + 1 :])
            for site in context
        )

    def _is_control(self, goal: Term) -> bool:
        return terms.key(goal) in CONTROL and callee(goal, self._own) not in self._own

    def _calls_variable(self, goal: Term) -> bool:
        return self._is_control(goal) and any(isinstance(one, int) for one in terms.arguments(goal))


def exclusive(one: Clause, other: Clause, ground: int) -> bool:
    """Whether no call matches both heads, if the arguments with a bit in `ground` are ground.

    Then the order of the two has no bearing on the order of answers, whatever follows the call.
    """
    pairs = enumerate(zip(terms.arguments(one.head), terms.arguments(other.head), strict=True))
    for index, (first, second) in pairs:  # A short cut for tables of facts.
        if ground >> index & 1 and type(first) is type(second) is str and first != second:
            return True
    left, right = (
        tuple(part for index, part in enumerate(terms.arguments(head)) if ground >> index & 1)
        for head in (one.head, terms.shifted(other.head, len(one.names)))
    )
    try:
        return terms.unify(left, right) is None
    except terms.CyclicError:
        return False
