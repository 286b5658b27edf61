"""The paper's three transformations: reordering, unrolling and unfolding."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import count

from tdagzip.apps.prolog import terms
from tdagzip.apps.prolog.program import Clause, Predicates, Site, reachable
from tdagzip.apps.prolog.safety import Safety

Form = tuple[tuple[str, tuple[terms.Term, ...]], ...]  # See Draft.form.

_EQUALS = (Clause(("=", 0, 0), (), ("",)),)  # X = X.
_MOST_BRANCHES = 16
_UNFOLDED = "Unfolded:"


@dataclass
class Draft:
    """A program that is being changed, with what its comments will say."""

    predicates: Predicates
    taken: str  # Text that a new name must not occur in.
    fixed: frozenset[str] = frozenset()  # The predicates that must not change.
    origins: dict[str, str] = field(default_factory=dict)  # The user's predicate behind each copy.
    notes: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def copy(self) -> "Draft":
        """One that can be changed without changing this one."""
        return replace(
            self,
            predicates=dict(self.predicates),
            origins=dict(self.origins),
            notes=dict(self.notes),
        )

    def form(self, key: str, index: int) -> Form:
        """What identifies a clause wherever it moves, and in any copy of its predicate."""
        clause = self.predicates[key][index]
        return tuple(
            (self.origins.get(terms.key(part), terms.key(part)), tuple(terms.arguments(part)))
            for part in (clause.head, *clause.goals)
        )

    def split(self, key: str) -> None:
        """Give each branch of a disjunction that starts a body a clause of its own."""
        clauses = tuple(branch for clause in self.predicates[key] for branch in _branches(clause))
        if len(self.predicates[key]) < len(clauses) <= len(self.predicates[key]) + _MOST_BRANCHES:
            self.predicates[key] = clauses
            self._note(key, "Each branch of a disjunction has its own clause.")

    def reorder(self, key: str, order: Sequence[int]) -> None:
        """Put the clauses in another order."""
        self.predicates[key] = tuple(self.predicates[key][index] for index in order)
        self._note(key, "Reordered, with likely and cheap clauses first.")

    def unroll(self, context: Sequence[Site]) -> str:
        """Copy each predicate on a chain of calls. The last copy is for that context alone."""
        before = dict(self.predicates)
        caller = context[0].predicate
        for site in context:
            goal = site.term(before)
            key = terms.key(goal)
            origin = self.origins.get(key, key)
            name = self._fresh_name(origin)
            call = terms.renamed(goal, name)
            clause = self.predicates[caller][site.clause]
            goals = (*clause.goals[: site.goal], call, *clause.goals[site.goal + 1 :])
            self._replace(caller, site.clause, [replace(clause, goals=goals)])
            self._note(caller, f"Uses a copy of {origin}.")
            copy = terms.key(call)
            self.predicates[copy] = tuple(
                replace(one, head=terms.renamed(one.head, name)) for one in before[key]
            )
            self.origins[copy] = origin
            self._note(copy, f"A copy of {origin}, made for a call in {caller}.")
            caller = copy
        return caller

    def unfold(self, site: Site) -> None:
        """Replace a clause with its resolvents on one goal."""
        key = terms.key(site.term(self.predicates))
        safety = Safety(self.predicates, self.fixed)
        new = [_solved(one, safety) for one in resolvents(site, self.predicates).values()]
        self._replace(site.predicate, site.clause, new)
        notes = self.notes.get(site.predicate, ())
        earlier = next((note for note in notes if note.startswith(_UNFOLDED)), _UNFOLDED)
        self.notes[site.predicate] = tuple(note for note in notes if note != earlier)
        words = dict.fromkeys([*earlier.split(), self.origins.get(key, key)])
        self._note(site.predicate, " ".join(words))

    def drop_unused_copies(self) -> None:
        """Unfolding may have removed the only call of a copy."""
        used = reachable(self.predicates.keys() - self.origins.keys(), self.predicates)
        for key in self.origins.keys() - used:
            del self.predicates[key], self.origins[key], self.notes[key]

    def _replace(self, key: str, index: int, clauses: Sequence[Clause]) -> None:
        old = self.predicates[key]
        self.predicates[key] = (*old[:index], *clauses, *old[index + 1 :])

    def _note(self, key: str, note: str) -> None:
        self.notes[key] = tuple(dict.fromkeys([*self.notes.get(key, ()), note]))

    def _fresh_name(self, origin: str) -> str:
        stem = origin.rpartition("/")[0]
        stem = stem if re.fullmatch(r"[a-z]\w*", stem, re.ASCII) else "copy"
        name = next(name for n in count(1) if (name := f"{stem}_{n}") not in self.taken)
        self.taken += f" {name}"
        return name


def _branches(clause: Clause) -> Iterator[Clause]:
    first, *rest = clause.goals or ["true"]
    if terms.key(first) != ";/2" or terms.key(terms.arguments(first)[0]) in ("->/2", "*->/2"):
        yield clause
        return
    for branch in terms.arguments(first):
        parts = [clause.head, *terms.conjuncts(branch), *rest]
        yield from _branches(Clause.renumbered(parts, clause.names))


def _solved(clause: Clause, safety: Safety) -> Clause:
    """The clause with its calls of =/2 unfolded too. Grammar rules leave many of them."""
    for index, goal in enumerate(clause.goals):
        if terms.key(goal) == "=/2" and safety.never_raise(clause.goals[:index]):
            for resolvent in resolvents(Site("", 0, index), {"": (clause,)}).values():
                # Each use of a variable would repeat its value.
                if resolvent.size <= clause.size:
                    return _solved(resolvent, safety)
    return clause


def resolvents(site: Site, predicates: Predicates) -> dict[int, Clause]:
    """What a clause becomes with each clause that its goal may match, by the index of that one.

    Empty if there are none, or if they cannot be written down.
    """
    clause = predicates[site.predicate][site.clause]
    goal = clause.goals[site.goal]
    found = {}
    for index, other in enumerate(predicates.get(terms.key(goal), _EQUALS)):
        head, *body = (terms.shifted(one, len(clause.names)) for one in (other.head, *other.goals))
        try:
            bindings = terms.unify(goal, head)
        except terms.CyclicError:
            return {}
        if bindings is not None:
            names = [*clause.names, *other.names]
            for variable in bindings:  # A variable with no name takes that of one bound to it.
                if isinstance(value := terms.substitute(variable, bindings), int):
                    names[value] = names[value] or names[variable]
            parts = [clause.head, *clause.goals[: site.goal], *body, *clause.goals[site.goal + 1 :]]
            found[index] = Clause.renumbered([terms.substitute(p, bindings) for p in parts], names)
    return found
