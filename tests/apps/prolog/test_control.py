"""Programs with disjunctions, negations, conditions and cuts keep their answers, and still gain."""

from random import Random

import pytest

from tdagzip.apps.prolog import optimiser as module
from tdagzip.apps.prolog.optimiser import Optimiser
from tdagzip.apps.prolog.swipl import Workload

pytestmark = pytest.mark.usefixtures("consult")

ROUTES = r"""
road(a, b). road(b, c). road(c, d). road(d, e). road(b, f). road(f, g). road(g, h). road(c, i).
linked(X, Y) :- road(X, Y) ; road(Y, X).
route(From, To, Path) :- walk(From, To, [From], Path).
walk(Here, Here, _, [Here]).
walk(Here, To, Seen, [Here|Path]) :-
    linked(Here, Next), \+ member(Next, Seen), walk(Next, To, [Next|Seen], Path).
"""
TRIPS = "route(e, h, P). route(h, a, P). route(i, g, P). route(e, a, P).\n" * 5


@pytest.fixture(autouse=True)
def _no_clock(monkeypatch):
    monkeypatch.setattr(module, "_race", lambda *_: (1, 1))


def optimised(program, queries, rounds=3):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "MOST_ROUNDS", rounds)
        (optimiser := Optimiser(Workload(program, queries))).optimise()
    return optimiser


def test_a_route_finder_gains():
    optimiser = optimised(ROUTES, TRIPS)
    before, after = optimiser.unifications
    assert (optimiser.left_alone, optimiser.in_order) == ({}, {})
    assert after < 0.9 * before


def test_what_a_cut_or_findall_sees_is_unfolded_in_order(consult):
    program = (
        ROUTES + "best(A, B, P) :- route(A, B, P), !.\nnear(A, L) :- findall(B, linked(A, B), L).\n"
    )
    optimiser = optimised(program, TRIPS.replace("route", "best"))
    assert "Unfolded" in optimiser.text
    assert "Reordered" not in optimiser.text
    goal = "findall(L, near(_, L), A), findall(P, route(b, _, P), B), best(_, h, C), print(A-B-C)"
    assert consult(optimiser.text, goal) == consult(program, goal)


def test_a_split_that_leads_to_no_gain_is_not_written():
    program = "side(X) :- X = left ; X = right.\n"
    assert optimised(program, "side(left).").text == program


def any_program(chance):
    """Layers of predicates over facts, with no recursion, so that every call ends."""
    values = ["a", "b", "c", "d"]

    def argument():
        return chance.choice(["X", "Y", "Z", "X", "Y", chance.choice(values)])

    def goal(layer, depth=0):
        call = f"p{chance.randrange(layer)}({argument()}, {argument()})"
        if depth == 2 or chance.random() < 0.5:
            return call
        one, other, third = (goal(layer, depth + 1) for _ in range(3))
        tests = [f"{argument()} {sign} {argument()}" for sign in ("=", "==", "\\=")]
        forms = [f"({one} ; {other})"] * 3 + [f"\\+ {one}", f"call({call})", "var(X)", *tests]
        forms += f"({tests[0]} -> {one} ; {other})", f"({one} *-> {other} ; {third})"
        watchers = [
            "!",
            f"({one} -> {other} ; {third})",
            f"once({one})",
            f"findall(Y, {one}, [Z|_])",
        ]
        return chance.choice(forms + watchers * (layer > 2))

    lines = [
        ":- style_check(-singleton).",
        ":- style_check(-no_effect).",
        ":- style_check(-var_branches).",
    ]
    lines += (f"p0({chance.choice(values)}, {chance.choice(values)})." for _ in range(7))
    for layer in range(1, 5):
        for _ in range(chance.randint(1, 3)):
            body = ", ".join(goal(layer) for _ in range(chance.randint(1, 2)))
            lines.append(f"p{layer}({argument()}, {argument()}) :- {body}.")
    return "\n".join(lines) + "\n"


# The answers of every predicate in every mode, most of which the training never meets.
EVERY_MODE = """forall(
    (member(P, [p0, p1, p2, p3, p4]), member(A, [_, a, b, c, d]), member(B, [_, A, a, b, c, d])),
    (findall(T, (call(P, A, B), copy_term(A-B, T), numbervars(T, 0, _)), L), msort(L, S), print(S))
)"""


def check_answers(consult, seeds):
    changed = 0
    for chance in map(Random, seeds):
        program = any_program(chance)
        queries = "".join(
            f"p{n}({chance.choice('abcd_')}, {chance.choice('abcd_')}).\n" * 8 for n in (2, 3, 4, 4)
        )
        if (text := optimised(program, queries).text) != program:
            changed += 1
            assert consult(text, EVERY_MODE) == consult(program, EVERY_MODE), program + text
    assert changed > len(seeds) / 2


def test_random_programs_keep_their_answers_in_every_mode(consult):
    check_answers(consult, range(3))


@pytest.mark.slow
def test_many_more_do(consult):
    check_answers(consult, range(3, 100))
