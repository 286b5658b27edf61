"""Finds which predicates must keep the order of their clauses, and which must not change at all.

Goals never change places, so each meets the same bindings as before, and a negation or `var/1`
gives the same result. Only what can tell the order of answers is at risk from reordering: a cut, a
condition with several answers, `findall/3` and its like, or a side effect. Unfolding keeps that
order, so it is ruled out only where the clauses themselves may be seen.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from tdagzip.apps.prolog import terms
from tdagzip.apps.prolog.builtins import (
    ARITHMETIC,
    CONTROL,
    REFLECTION,
    SEE_ORDER,
    SINGLE,
    STEADY,
    UNSTEADY,
)
from tdagzip.apps.prolog.program import QUERIES, Clause, Predicates, callees, subgoals
from tdagzip.apps.prolog.terms import Term

# Directives that call none of the predicates that they name.
_INERT = {"module", "use_module", "ensure_loaded", "op", "discontiguous", "encoding", "style_check"}
_INERT |= {"dynamic", "multifile"}
_READING_FLAGS = {"double_quotes", "back_quotes"}
_EXPANSIONS = {"term_expansion", "goal_expansion"}
_OTHER = "a => rule or a clause with a module"

User = tuple[str, Iterable[object]]  # Something that calls goals, and the names that it mentions.


@dataclass(frozen=True)
class Purity:
    """What may change, with the reason for each limit."""

    left_alone: dict[str, str]
    in_order: dict[str, str]  # These may be unfolded, but not reordered.
    with_effects: set[str]  # Running these once more might give another result.
    impure_queries: list[int]  # Those with effects.


def examine(text: str, reply: Mapping[str, Any], predicates: Predicates) -> Purity:
    """Judge the program that pl/reading.pl has described."""
    own = [key for key in predicates if key != QUERIES]
    described: dict[str, list[Any]] = {key: [] for key in own}
    for one in reply["terms"]:
        if one["kind"] == "clause":
            described[terms.key(Clause.described(one).head)].append(one)
    everything = [*reply["terms"], *reply["queries"]]
    fixed = {key: why for key in own if (why := _why_fixed(key, described[key], everything))}
    effects = _effects(predicates, described, fixed)
    queries = [
        index
        for index, (query, one) in enumerate(
            zip(predicates[QUERIES], reply["queries"], strict=True)
        )
        if _effect_of(query, predicates)
        or effects.keys() & callees([query], predicates)
        or (effects and one["open"])
    ]

    # What has an effect may call whatever it names, with any number of arguments.
    users: list[User] = [(key, one["mentions"]) for key in effects for one in described[key]]
    users += [(_OTHER, one["mentions"]) for one in reply["terms"] if one["kind"] == "other"]
    users += [("a directive", one["mentions"]) for one in reply["terms"] if _runs_goals(one)]
    users += [("a query with an effect", reply["queries"][index]["mentions"]) for index in queries]
    for key, clauses in predicates.items():
        watched = (terms.leaves(goal) for one in clauses for goal in _watched(one, predicates))
        users += (("a query" if key == QUERIES else key, names) for names in watched)
    cutting = {key: "uses a cut (!)" for key in own if any(map(has_cut, predicates[key]))}
    in_order = _named_by(users, described) | cutting | effects
    if any(one["open"] for one in everything):
        why = "may be called by a goal that is known only at run time"
        in_order = {key: in_order.get(key, why) for key in own}

    everywhere = next(_whole_program_faults(text, reply, own), None)
    left_alone = {key: why for key in own if (why := fixed.get(key, everywhere))}
    kept = {key: in_order[key] for key in own if key in in_order and key not in left_alone}
    return Purity(left_alone, kept, set(effects), queries)


def has_cut(clause: Clause) -> bool:
    """Whether there is a cut anywhere in the body."""
    return any("!" in terms.leaves(goal) for goal in clause.goals)


def _why_fixed(key: str, described: list[Any], everything: list[Any]) -> str | None:
    for one in described:
        clause = Clause.described(one)
        if one["declared"]:
            return f"is declared {one['declared']}"
        if terms.OPAQUE in terms.leaves((clause.head, *clause.goals)):
            return "holds a dict or a very deep term"
        if any(_has_bare_variable(goal) for goal in clause.goals):
            return "has a variable as a branch"  # With its value in place, a cut would reach out.
    for one in everything:
        if key.rpartition("/")[0] in one["mentions"]:
            if one.get("kind") == "other":
                return f"is named in {_OTHER}"
            if looking := REFLECTION.intersection(one["mentions"]):
                return f"is named beside {min(looking)}"
    return None


def _has_bare_variable(goal: Term) -> bool:
    if terms.key(goal) not in ("','/2", ";/2", "->/2", "*->/2"):
        return isinstance(goal, int)
    return any(map(_has_bare_variable, terms.arguments(goal)))


def _effects(
    predicates: Predicates, described: dict[str, list[Any]], fixed: dict[str, str]
) -> dict[str, str]:
    """The predicates that may have an effect or depend on one, or that we cannot see into."""
    effects = {
        key: why
        for key in described
        for clause in predicates[key]
        if (why := fixed.get(key) or _effect_of(clause, predicates))
    }
    if effects:
        opened = (key for key in described if any(one["open"] for one in described[key]))
        effects = dict.fromkeys(opened, "calls a goal that is known only at run time") | effects
    calls = {key: callees(predicates[key], predicates) for key in described}
    while found := {
        key: f"calls {called}, which is not pure"
        for key in described
        for called in calls[key]
        if key not in effects and called in effects
    }:
        effects |= found
    return effects


def _effect_of(clause: Clause, predicates: Predicates) -> str | None:
    for goal in subgoals(clause.goals, predicates):
        key = terms.key(goal)
        if key in ARITHMETIC and (unsteady := UNSTEADY.intersection(terms.leaves(goal))):
            return f"uses {min(unsteady)}, whose value varies"
        if not (key in predicates or key in STEADY or key in CONTROL or key == "!/0"):
            return f"calls {key}, which is not known to be pure"
    return None


def _watched(clause: Clause, predicates: Predicates) -> Iterator[Term]:
    """The goals whose order of answers the clause can tell."""
    cuts = [place for place, goal in enumerate(clause.goals) if "!" in terms.leaves(goal)]
    yield from clause.goals[: cuts[-1] + 1] if cuts else ()
    for goal in subgoals(clause.goals, predicates):
        if terms.key(goal) in SEE_ORDER and terms.key(goal) not in predicates:
            yield goal
        elif terms.key(goal) == "->/2" and not _is_single(terms.arguments(goal)[0]):
            yield terms.arguments(goal)[0]


def _is_single(goal: Term) -> bool:
    if terms.key(goal) == "','/2":
        return all(map(_is_single, terms.arguments(goal)))
    return terms.key(goal) in SINGLE or terms.key(goal) == "\\+/1"


def _named_by(users: list[User], described: dict[str, list[Any]]) -> dict[str, str]:
    """The predicates that these users name, and all that those name in turn."""
    by_name: dict[object, list[str]] = {}
    for key in described:
        by_name.setdefault(key.rpartition("/")[0], []).append(key)
    reasons: dict[str, str] = {}
    for user, names in users:  # The list grows as we go.
        for key in (key for name in names for key in by_name.get(name, [])):
            if key not in reasons:
                reasons[key] = f"its order can be seen through {user}"
                users += [(key, one["mentions"]) for one in described[key]]
    return reasons


def _runs_goals(one: Mapping[str, Any]) -> bool:
    goals = Clause.described(one).goals
    return one["kind"] == "directive" and any(terms.name(goal) not in _INERT for goal in goals)


def _whole_program_faults(text: str, reply: Mapping[str, Any], own: list[str]) -> Iterator[str]:
    if reply["other_files"]:
        yield "the program loads another file, which may call it"
    if re.search(r":-\s*if\s*\(", text):  # The loader hides these directives from us.
        yield "the program uses conditional compilation"
    if any(key.rpartition("/")[0] in _EXPANSIONS for key in own):
        yield "the program rewrites its own clauses"
    if shadowed := sorted(STEADY.union(CONTROL).intersection(reply["defined"]).difference(own)):
        yield f"the program has its own {shadowed[0]}, which is not plain clauses"
    everything = [*reply["terms"], *reply["queries"]]
    if any(one["open"] for one in everything):
        for one in everything:
            if looking := REFLECTION.intersection(one["mentions"]):
                yield f"the program uses {min(looking)}, and a goal that is known only at run time"
    for one in everything:
        if _EXPANSIONS.intersection(one["mentions"]):
            yield "the program rewrites its own clauses"
        if "set_prolog_flag" in one["mentions"] and not all(
            terms.key(goal) == "set_prolog_flag/2" and terms.arguments(goal)[0] in _READING_FLAGS
            for goal in Clause.described(one).goals
        ):
            yield "the program sets a flag that may change how it runs"
