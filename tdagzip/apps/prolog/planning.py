"""The optimising phase: predicts from the tallies what each possible change would save."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from math import sqrt

from tdagzip.apps.prolog import terms
from tdagzip.apps.prolog.changes import Draft, Form, resolvents
from tdagzip.apps.prolog.learning import Context, Profile, Tally
from tdagzip.apps.prolog.program import QUERIES, Predicates, Site
from tdagzip.apps.prolog.purity import has_cut
from tdagzip.apps.prolog.safety import Safety, exclusive

LEAST_GAIN = 0.005  # Of all unifications. Less is not worth a longer program.
LEAST_GAIN_OF_A_COPY = 0.01
LEAST_CALLS = 5  # Fewer say too little about the queries to come.
# Unfolding stops at these sizes, to keep the program readable.
MOST_RESOLVENTS, MOST_CLAUSES, MOST_SYMBOLS = 6, 16, 120

Overtaking = tuple[Form, Form]  # A clause, and an earlier one that it moves in front of.


@dataclass(frozen=True)
class Change:
    """A transformation, and the case for it."""

    what: str
    why: str
    gain: float  # The share of all unifications that it is predicted to save.
    apply: Callable[[Draft], None]
    reads: frozenset[str]  # Predicates.
    writes: frozenset[str]
    only_clause: int | None = None  # If it rewrites one clause, and leaves the rest in place.

    def clashes(self, other: "Change") -> bool:
        """Whether one upsets the statistics of the other, which must then wait a round."""
        if self.writes & other.reads or self.reads & other.writes:
            return True
        apart = len({self.only_clause, other.only_clause} - {None}) == 2
        return bool(self.writes & other.writes) and not apart


def proposals(
    draft: Draft,
    in_order: Collection[str],
    profile: Profile,
    barred: Mapping[str, Collection[Overtaking]],
) -> list[Change]:
    """The changes that promise a gain, in the order in which to make them.

    `barred` has what each reordering must do without, by its `what`.
    """
    predicates, safety = draft.predicates, Safety(draft.predicates, draft.fixed)
    free = predicates.keys() - {QUERIES, *draft.fixed, *in_order}
    reorderings = [
        change
        for key, tally in profile.overall.items()
        if key in free and (change := _reordering(key, (), tally, draft, safety, profile, barred))
    ]
    # A better order for all callers comes first: it may leave nothing for a copy to gain.
    # A cut would reach further in the clause that its own was unfolded into.
    inlinable = [
        key
        for key in predicates.keys() - {QUERIES, *draft.fixed}
        if not any(map(has_cut, predicates[key]))
    ]
    others = list(_unfoldings(predicates, inlinable, safety, profile))
    for context, tally in profile.in_context.items():
        called = [terms.key(site.term(predicates)) for site in context]
        if all(key in free for key in [context[0].predicate, *called]) and (
            change := _reordering(called[-1], context, tally, draft, safety, profile, barred)
        ):
            others.append(change)
    return [
        change
        for group in (reorderings, others)
        for change in sorted(group, key=lambda change: -change.gain)
    ]


def _reordering(
    key: str,
    context: Context,
    tally: Tally,
    draft: Draft,
    safety: Safety,
    profile: Profile,
    barred: Mapping[str, Collection[Overtaking]],
) -> Change | None:
    clauses = draft.predicates[key]
    if tally.successes.total() < LEAST_CALLS:
        return None
    what = f"reorder {key}"
    if context:
        what = f"unroll and {what} for {', called from '.join(map(str, reversed(context)))}"
    ends_well = safety.ends_well(key, context)
    cost = cache(tally.cost_of_failure)

    order: list[int] = []
    saved = 0.0
    for mover, clause in enumerate(
        clauses
    ):  # An insertion sort, which stops where it may not pass.
        place = len(order)
        won = tally.successes[mover]
        # One success is within its own deviation, and sorting all those of a long table is slow.
        may_move = won > 1 and safety.harmless(clause.goals)
        while place and may_move:
            other = order[place - 1]
            lost = tally.successes[other]
            apart = exclusive(clause, clauses[other], tally.ground)
            # Where one of two exclusive clauses is right, the other fails at its head.
            own_cost, other_cost = (1.0, 1.0) if apart else (cost(mover), cost(other))
            # The paper's ratio of success to cost. A call that fails tries all, in any order.
            if won / own_cost <= lost / other_cost or not (apart or ends_well):
                break
            if what in barred and (draft.form(key, mover), draft.form(key, other)) in barred[what]:
                break
            # Less a standard deviation, or chance alone would always find a better order.
            saved += won * other_cost - lost * own_cost
            saved -= sqrt(won * other_cost**2 + lost * own_cost**2)
            place -= 1
        order.insert(place, mover)
    gain = saved / profile.unifications
    if gain < LEAST_GAIN + LEAST_GAIN_OF_A_COPY * len(context):
        return None
    risen = next(index for place, index in enumerate(order) if index != place)
    why = (
        f"clause {risen + 1} led to the answer in {tally.successes[risen]:,} of {tally.calls:,} "
        f"calls, so it moves to place {order.index(risen) + 1}"
    )

    def apply(draft: Draft) -> None:
        draft.reorder(draft.unroll(context) if context else key, order)

    touched = frozenset([key, *(site.predicate for site in context)])
    return Change(what, why, gain, apply, touched, touched)


def _unfoldings(
    predicates: Predicates, inlinable: Collection[str], safety: Safety, profile: Profile
) -> Iterator[Change]:
    for key, tally in profile.overall.items():
        for index in sorted(tally.successes + tally.failures):
            for position, goal in enumerate(predicates[key][index].goals):
                if terms.key(goal) in inlinable or terms.key(goal) == "=/2":
                    site = Site(key, index, position)
                    if change := _unfolding(site, predicates, safety, profile):
                        yield change


def _unfolding(
    site: Site, predicates: Predicates, safety: Safety, profile: Profile
) -> Change | None:
    tally = profile.overall[site.predicate]
    matches = tally.successes[site.clause] + tally.failures[site.clause]
    goals = predicates[site.predicate][site.clause].goals
    key = terms.key(goals[site.goal])
    # A call of =/2 is not traced. Each match of the head is taken to reach it once.
    inner = Tally(matches) if key == "=/2" else profile.in_context.get((site,), Tally())
    if inner.calls < LEAST_CALLS:
        return None
    new = resolvents(site, predicates)
    # A later goal with several clauses would repeat the goals before it, and reorder the answers.
    # With one, its bindings are only made sooner; but that could hide an instantiation error.
    if site.goal and (len(new) > 1 or not safety.never_raise(goals[: site.goal])):
        return None
    if (
        not 1 <= len(new) <= MOST_RESOLVENTS
        or (len(new) > 1 and len(predicates[site.predicate]) + len(new) - 1 > MOST_CLAUSES)
        or any(one.size > MOST_SYMBOLS for one in new.values())
    ):
        return None
    saved = sum(map(inner.tries, range(len(predicates[key]) if key in predicates else 1)))
    if not site.goal:  # Each new head is tried, also where the old one did not match.
        misses = tally.tries(site.clause) - matches
        saved += matches - sum(map(inner.tries, new)) - misses * (len(new) - 1)
    gain = saved / profile.unifications
    if key == site.predicate:  # A loop that takes two steps at once saves on every other one.
        gain /= 2
    if gain < LEAST_GAIN * max(1, len(new) / 2):
        return None
    outcome = "only one clause can match" if len(new) == 1 else f"{len(new)} clauses can match"
    return Change(
        f"unfold {key} at {site}",
        f"it was called {inner.calls:,} times there, and {outcome}",
        gain,
        lambda draft: draft.unfold(site),
        reads=frozenset([key]),
        writes=frozenset([site.predicate]),
        only_clause=site.clause if len(new) == 1 else None,
    )
