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
choice(X) :- ( X = 1 -> true ; fail ).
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
    assert optimiser.query_count == 1
    assert optimiser.left_alone == {
        "at_load/1": "is used by a directive",
        "first/1": "uses a cut (!)",
        "middle/1": "is used by first/1",
        "leaf/1": "is used by middle/1",
        "above/1": "calls first/1, which is not pure",
        "beside/1": "is used by above/1",
        "absent/1": "uses negation (\\+)",
        "choice/1": "uses if-then-else (->)",
        "unbound/1": "uses a test of instantiation (var)",
        "same/1": "uses a test of instantiation (==)",
        "noisy/0": "uses a side effect (write)",
        "all/1": "uses a meta-call (findall)",
        "gathered/1": "is used by all/1",
        "each/1": "uses a meta-call (maplist)",
        "mapped/2": "is used by each/1",
        "dice/1": "uses random, whose value varies",
        "lost/0": "calls nowhere/0, which is not known to be pure",
        "stored/1": "is declared dynamic",
        "tabled/1": "is declared tabled",
        "asked/1": "is used by a query that is not pure",
    }


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("run(G) :- findall(x, (true, G), _).", "known only at run time"),
        (":- set_prolog_flag(occurs_check, true).", "sets a flag"),
        (":- if(true).\n:- endif.", "conditional compilation"),
        ("term_expansion(a, b).", "rewrites its own clauses"),
        (":- ensure_loaded(other).", "loads another file"),
        ("member(_, _) => true.", "its own member/2"),
    ],
)
def test_what_could_reach_any_predicate_leaves_all_alone(text, reason, tmp_path):
    (tmp_path / "other.pl").write_text("other :- fact(_), !.")
    workload = Workload(f"fact(1).\n{text}", "fact(X).", folder=str(tmp_path))
    assert reason in Optimiser(workload).left_alone["fact/1"]
