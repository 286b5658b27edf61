"""Finds the predicates to leave alone, because their results may depend on the order of clauses."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from tdagzip.apps.prolog import terms
from tdagzip.apps.prolog.program import QUERIES, Clause, Predicates, callee, callees

# The only goals that a pure predicate may call, other than pure predicates.
HARMLESS = frozenset(["=/2", "dif/2", "fail/0", "false/0"])
ENDLESS = frozenset(["append/3", "member/2", "select/3", "reverse/2", "last/2"])
ARITHMETIC = frozenset(["is/2", "</2", ">/2", "=</2", ">=/2", "=:=/2", "=\\=/2"])
RAISING = ARITHMETIC | {"between/3", "succ/2", "plus/3", "length/2", "nth0/3", "nth1/3"}
_PURE = HARMLESS | ENDLESS | RAISING

_UNSTEADY = {"random", "random_float", "cputime", "realtime"}  # Functions of arithmetic.
_KINDS = {
    "a cut": "!",
    "negation": "\\+ not \\=",
    "if-then-else": "-> *->",
    "a disjunction": "; '|'",
    "a test of instantiation": "var nonvar == \\== ground atom atomic number integer compound",
    "a meta-call": "call findall bagof setof forall once ignore catch maplist aggregate_all phrase",
    "a side effect": "assert asserta assertz retract retractall write writeln print nl format read",
}
_KIND_OF = {name: kind for kind, names in _KINDS.items() for name in names.split()}
# Directives that call none of the predicates that they name.
_INERT = {"module", "use_module", "ensure_loaded", "op", "discontiguous", "encoding", "style_check"}
_INERT |= {"dynamic", "multifile"}
_READING_FLAGS = {"double_quotes", "back_quotes"}
_EXPANSIONS = {"term_expansion", "goal_expansion"}


@dataclass(frozen=True)
class Purity:
    """What may change. A pure predicate must stay as it is too, if impure code uses it."""

    pure: list[str]
    left_alone: dict[str, str]  # The reason for each.
    impure_queries: list[int]


def examine(text: str, reply: Mapping[str, Any], predicates: Predicates) -> Purity:
    """Judge the program that pl/reading.pl has described."""
    own = [key for key in predicates if key != QUERIES]
    described: dict[str, list[Any]] = {key: [] for key in own}
    for one in reply["terms"]:
        if one["kind"] == "clause":
            described[terms.key(Clause.described(one).head)].append(one)
    impure = {
        key: reason
        for key in own
        if (reason := next(_faults(predicates[key], described[key], predicates), None))
    }
    others = [one for one in reply["terms"] if one["kind"] == "other"]
    for key in own:
        if any(key.rpartition("/")[0] in one["mentions"] for one in others):
            impure.setdefault(key, "is named in a => rule or in a clause with a module")
    # Whatever calls an impure predicate is impure too.
    calls = {key: callees(predicates[key], predicates) for key in own}
    while found := {
        key: f"calls {called}, which is not pure"
        for key in own
        for called in calls[key]
        if key not in impure and called in impure
    }:
        impure |= found

    # An impure goal may call whatever it names, with any number of arguments.
    users = [(key, one) for key in impure for one in described[key]]
    users += [("a => rule or a clause with a module", one) for one in others]
    users += [("a directive", one) for one in reply["terms"] if _runs_goals(one)]
    queries = [
        index
        for index, query in enumerate(predicates[QUERIES])
        if _impure_goal(query, predicates) or impure.keys() & callees([query], predicates)
    ]
    users += [("a query that is not pure", reply["queries"][index]) for index in queries]
    by_name: dict[str, list[str]] = {}
    for key in own:
        by_name.setdefault(key.rpartition("/")[0], []).append(key)
    reasons = dict(impure)
    everywhere = next(_whole_program_faults(text, reply, own), None)
    for user, one in users:  # The list grows as we go.
        if one["open"]:
            everywhere = everywhere or f"{user} calls a goal that is known only at run time"
        for key in (key for name in one["mentions"] for key in by_name.get(name, [])):
            if key not in reasons:
                reasons[key] = f"is used by {user}"
                users += [(key, clause) for clause in described[key]]
    left_alone = {key: why for key in own if (why := reasons.get(key, everywhere))}
    return Purity([key for key in own if key not in impure], left_alone, queries)


def _faults(clauses: tuple[Clause, ...], described: list[Any], known: Predicates) -> Iterator[str]:
    for clause, one in zip(clauses, described, strict=True):
        if one["declared"]:
            yield f"is declared {one['declared']}"
        if fault := _impure_goal(clause, known):
            yield fault
        if terms.OPAQUE in terms.leaves((clause.head, *clause.goals)):
            yield "holds a dict or a very deep term"


def _impure_goal(clause: Clause, predicates: Predicates) -> str | None:
    for goal in clause.goals:
        key = callee(goal, predicates)
        if key in ARITHMETIC and (unsteady := _UNSTEADY.intersection(terms.leaves(goal))):
            return f"uses {min(unsteady)}, whose value varies"
        if key not in predicates and key not in _PURE:
            name = terms.name(goal)
            if name == ";" and terms.name(terms.arguments(goal)[0]) in ("->", "*->"):
                name = "->"
            if name in _KIND_OF:
                return f"uses {_KIND_OF[name]} ({name})"
            return f"calls {key}, which is not known to be pure"
    return None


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
    if shadowed := sorted(_PURE.intersection(reply["defined"]).difference(own)):
        yield f"the program has its own {shadowed[0]}, which is not plain clauses"
    for one in [*reply["terms"], *reply["queries"]]:
        if _EXPANSIONS.intersection(one["mentions"]):
            yield "the program rewrites its own clauses"
        if "set_prolog_flag" in one["mentions"] and not all(
            terms.key(goal) == "set_prolog_flag/2" and terms.arguments(goal)[0] in _READING_FLAGS
            for goal in Clause.described(one).goals
        ):
            yield "the program sets a flag that may change how it runs"
