"""Prolog's terms, as far as unfolding needs them. SWI-Prolog does all reading and layout.

A variable is a number. A constant is its quoted text, so that equal texts are equal constants.
A compound is a tuple of its name and its arguments.
"""

from collections.abc import Callable, Iterator
from typing import TypeAlias

Term: TypeAlias = int | str | tuple["Term", ...]
Bindings: TypeAlias = dict[int, Term]

OPAQUE = ""  # Stands for a dict, or for what is nested very deeply.


class CyclicError(Exception):
    """Two terms unify only as an infinite term, which no clause can spell."""


def name(term: Term) -> str:
    """The name of a goal."""
    return str(term[0] if isinstance(term, tuple) else term)


def arguments(term: Term) -> tuple[Term, ...]:
    """The arguments of a goal."""
    return term[1:] if isinstance(term, tuple) else ()


def key(goal: Term) -> str:
    """The predicate's indicator, such as "append/3"."""
    return f"{name(goal)}/{len(arguments(goal))}"


def renamed(goal: Term, new_name: str) -> Term:
    """The same arguments under another name."""
    return (new_name, *goal[1:]) if isinstance(goal, tuple) else new_name


def extended(goal: Term, count: int) -> Term:
    """The goal with so many more arguments, which are unknown."""
    if isinstance(goal, int) or not count:
        return goal
    return (name(goal), *arguments(goal), *[OPAQUE] * count)


def conjuncts(goal: Term) -> list[Term]:
    """The goals of a conjunction."""
    if key(goal) == "','/2":
        return [one for part in arguments(goal) for one in conjuncts(part)]
    return [] if goal == "true" else [goal]


def leaves(term: Term) -> Iterator[int | str]:
    """Each variable, constant and name, from left to right."""
    if isinstance(term, tuple):
        for part in term:
            yield from leaves(part)
    else:
        yield term


def replace_variables(term: Term, replacement: Callable[[int], Term]) -> Term:
    """The term with something else for each variable."""
    if isinstance(term, tuple):
        return tuple(replace_variables(part, replacement) for part in term)
    return replacement(term) if isinstance(term, int) else term


def shifted(term: Term, offset: int) -> Term:
    """The term with fresh variables."""
    return replace_variables(term, lambda variable: variable + offset)


def substitute(term: Term, bindings: Bindings) -> Term:
    """The term with its variables' values in place."""
    return replace_variables(
        term, lambda one: substitute(bindings[one], bindings) if one in bindings else one
    )


def unify(left: Term, right: Term) -> Bindings | None:
    """The most general unifier, if any. Of two variables, the one with the lower number stays."""
    bindings: Bindings = {}
    waiting = [(left, right)]
    while waiting:
        one, other = (substitute(term, bindings) for term in waiting.pop())
        if one == other:
            continue
        if isinstance(other, int) and not (isinstance(one, int) and one > other):
            one, other = other, one
        if isinstance(one, int):
            if one in leaves(other):
                raise CyclicError
            bindings[one] = other
        elif isinstance(one, tuple) and isinstance(other, tuple) and len(one) == len(other):
            waiting += reversed(list(zip(one, other, strict=True)))
        else:
            return None
    return bindings


def canonical(term: Term, variable_name: Callable[[int], str] = "V{}".format) -> str:
    """Text that reads back as the term, whatever the operators."""
    if isinstance(term, tuple):
        return f"{term[0]}({','.join(canonical(part, variable_name) for part in term[1:])})"
    return variable_name(term) if isinstance(term, int) else term
