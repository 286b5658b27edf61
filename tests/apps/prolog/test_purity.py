import pytest

from tdagzip.apps.prolog.optimiser import Optimiser
from tdagzip.apps.prolog.swipl import Workload

pytestmark = pytest.mark.usefixtures("consult")

PROGRAM = r"""
:- dynamic stored/1.
:- table tabled/1.
:- at_load(_).
"""
CLAUSES = r"""
first(X) :- middle(X), !.
middle(X) :- leaf(X).
leaf(1).
above(X) :- first(X), beside(X).
beside(1).
absent(X) :- \+ X = 1.
choice(X) :- ( X = 1 -> beside(X) ; picked(X) -> true ; \+ beside(X) ).
picked(1).
seen(1).
peek(B) :- clause(seen(_), B).
unbound(X) :- var(X).
same(X) :- X == 1.
noisy :- write(hello).
all(L) :- findall(X, gathered(X), L).
gathered(1).
each(L) :- maplist(mapped(1), L).
mapped(1, 1).
dice(X) :- X is random(6).
lost :- nowhere.
stored(1).
tabled(1).
asked(1).
pure(X, Y) :- member(X, [1, 2]), leaf(Z), Y is X + Z, dif(X, Y), phrase(word, [a]).
word --> [a].
"""


def test_each_predicate_that_is_left_alone_has_its_reason():
    optimiser = Optimiser(
        Workload("at_load(1)." + PROGRAM + CLAUSES, "pure(X, Y). once(asked(X)).")
    )
    assert optimiser.query_count == 2
    assert optimiser.left_alone == {
        "stored/1": "is declared dynamic",
        "tabled/1": "is declared tabled",
        "seen/1": "is named beside clause",
    }
    assert optimiser.in_order == {
        "at_load/1": "its order can be seen through a directive",
        "first/1": "uses a cut (!)",
        "middle/1": "its order can be seen through first/1",
        "leaf/1": "its order can be seen through middle/1",
        "picked/1": "its order can be seen through choice/1",
        "noisy/0": "calls write/1, which is not known to be pure",
        "gathered/1": "its order can be seen through all/1",
        "dice/1": "uses random, whose value varies",
        "lost/0": "calls nowhere/0, which is not known to be pure",
        "asked/1": "its order can be seen through a query",
        "peek/1": "calls clause/2, which is not known to be pure",
    }


def test_a_goal_that_is_known_only_at_run_time_keeps_all_in_order():
    optimiser = Optimiser(Workload("fact(1).\nrun(G) :- call(G).", "run(fact(X))."))
    assert (optimiser.left_alone, optimiser.query_count) == ({}, 1)
    assert "known only at run time" in optimiser.in_order["fact/1"]


def test_the_grammar_library_is_pure():
    program = ":- use_module(library(dcg/basics)).\npair(A-B) --> integer(A), blanks, integer(B)."
    optimiser = Optimiser(Workload(program, "phrase(pair(P), `1 2`)."))
    assert (optimiser.left_alone, optimiser.in_order, optimiser.query_count) == ({}, {}, 1)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("run(G) :- call(G).\npeek(H) :- G = clause(H, _), run(G).", "known only at run time"),
        ("fact(X) :- ( X ; true ).", "a variable as a branch"),
        (":- set_prolog_flag(occurs_check, true).", "sets a flag"),
        (":- if(true).\n:- endif.", "conditional compilation"),
        ("term_expansion(a, b).", "rewrites its own clauses"),
        (":- ensure_loaded(other).", "loads another file"),
        ("member(_, _) => true.", "its own member/2"),
    ],
)
def test_what_could_reach_any_predicate_leaves_all_alone(text, reason, tmp_path):
    (tmp_path / "other.pl").write_text("other :- fact(_), !.")
    workload = Workload(f"fact(1).\n{text}", "fact(true).", folder=str(tmp_path))
    assert reason in Optimiser(workload).left_alone["fact/1"]
