import pytest

from tdagzip.apps.prolog import figure6
from tdagzip.apps.prolog import optimiser as module
from tdagzip.apps.prolog.changes import Draft
from tdagzip.apps.prolog.figure6 import EXAMPLES
from tdagzip.apps.prolog.optimiser import Optimiser
from tdagzip.apps.prolog.safety import Safety
from tdagzip.apps.prolog.swipl import PrologError, Workload, ask

pytestmark = pytest.mark.usefixtures("consult")

DIGITS = "".join(f"digit({n}).\n" for n in range(10))


@pytest.fixture(autouse=True)
def _no_clock(monkeypatch):
    """CPU times would make the outcome depend on the machine's load."""
    monkeypatch.setattr(module, "_race", lambda *_: (1, 1))


def optimised(program, queries):
    optimiser, rounds = Optimiser(Workload(program, queries)), []
    assert optimiser.optimise(rounds.append)
    return optimiser, rounds


def test_the_count_is_of_heads_tried_and_built_in_goals():
    program = DIGITS + "big(X) :- digit(X), X > 2."
    # One head of big/1, four of digit/1 and four comparisons; then ten heads in vain.
    assert Optimiser(Workload(program, "big(X). digit(x).")).unifications == (19, 19)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.file)
@pytest.mark.parametrize("queries", [60, pytest.param(figure6.QUERY_COUNT, marks=pytest.mark.slow)])
def test_figure_6_is_reached_on_new_queries(example, queries, consult, monkeypatch):
    monkeypatch.setattr(figure6, "QUERY_COUNT", queries)
    monkeypatch.setattr(module, "MOST_ROUNDS", 2)  # Later ones only add to the saving.
    training, test = example.workloads(seed=1)
    assert not set(training.queries.splitlines()) & set(test.splitlines())
    optimiser, rounds = Optimiser(training), []
    optimiser.optimise(rounds.append)
    assert not any(one.undone for one in rounds)
    before, after = optimiser.unifications_on(test)
    assert 1 - after / before >= example.paper_unifications
    assert consult(optimiser.text, "true") == ""


def test_each_context_gets_its_own_order_under_a_name_that_is_free(consult):
    program = DIGITS + "digit_1(mine).\npair(Low, High) :- digit(Low), digit(High).\n"
    optimiser, _ = optimised(program, "pair(0, 9).\n" * 20)
    assert optimiser.unifications == (20 * 12, 20 * 3)
    assert "% A copy of digit/1, made for a call in pair/2.\n" in optimiser.text
    assert "pair(Low, High) :-\n" in optimiser.text
    assert "digit_2(" in optimiser.text
    goal = "findall(X, digit_1(X), L), aggregate_all(count, pair(_, _), N), print(L-N)"
    assert consult(optimiser.text, goal) == "[mine]-100"


def test_a_recursive_clause_stays_behind_its_base_case(monkeypatch):
    monkeypatch.setattr("tdagzip.apps.prolog.planning.MOST_RESOLVENTS", 0)
    program = "join([], L, L).\njoin([H|T], L, [H|R]) :- join(T, L, R).\n"
    assert optimised(program, "join([a, b, c, d, e, f], [g], L).\n" * 9)[1] == []


# From c, the second edge leads into a cycle that the training queries never meet.
TRAP = """
edge(c, goal). edge(a, x1). edge(a, x2). edge(a, x3). edge(a, x4). edge(a, x5). edge(a, x6).
edge(Any, next(Any)).
route(From) :- edge(From, To), arrive(To).
arrive(goal). arrive(next(a)).
arrive(next(c)) :- arrive(next(c)).
"""


def test_no_answer_moves_behind_a_loop_that_training_never_met(consult):
    optimiser, _ = optimised(TRAP, "route(a).\n" * 20)
    goal = "call_with_inference_limit(route(c), 1000, R), R \\== inference_limit_exceeded"
    assert consult(optimiser.text, goal) == ""


def test_a_probe_catches_the_loop_if_the_rule_does_not(monkeypatch):
    monkeypatch.setattr(Safety, "harmless", lambda self, goals: True)
    program = "nat(0).\nnat(s(N)) :- nat(N).\n"
    monkeypatch.setattr("tdagzip.apps.prolog.planning.MOST_RESOLVENTS", 0)
    optimiser, rounds = optimised(program, "nat(s(s(s(s(0))))).\n" * 20)
    assert rounds[0].undone == "a call in another mode no longer ended"
    assert "nat(0).\nnat(s(N))" in optimiser.text


def test_no_answer_moves_behind_an_error(consult):
    program = "".join(f"share({n}, none).\n" for n in range(8)) + "share(N, S) :- S is 100 / N.\n"
    optimiser, _ = optimised(program, "share(50, S).\n" * 20)
    assert consult(optimiser.text, "share(0, S), print(S)") == "none"


def test_infinite_terms_are_answers_like_any_other():
    program = "knot(X) :- same(X, Y), wrap(Y, X).\nsame(X, X).\nwrap(X, f(X)).\n"
    optimiser, rounds = optimised(program, "knot(X).\n" * 9)
    assert [one.undone for one in rounds] == [None]
    assert "knot(X) :-\n    wrap(X, X).\n" in optimiser.text


def lose_a_clause(self, key, order):
    self.predicates[key] = self.predicates[key][-1:]
    self.notes[key] = ()


def change_nothing(self, key, order):
    self.notes[key] = ()


@pytest.mark.parametrize(
    ("fault", "reason"),
    [(lose_a_clause, "the answers differed"), (change_nothing, "it saved no unifications")],
)
def test_a_bad_round_is_undone(fault, reason, monkeypatch):
    monkeypatch.setattr(Draft, "reorder", fault)
    optimiser, rounds = optimised(DIGITS, "digit(9).\n" * 20 + "digit(X).")
    assert [one.undone for one in rounds] == [reason]
    assert optimiser.text == DIGITS


def test_the_clock_runs_each_program_even_if_both_are_one_module():
    text = ":- module(m, [work/0]).\nwork :- between(1, {}, _), fail.\nwork.\n"
    reply = ask("time", Workload(text.format(1), "work."), rival=text.format(1000), samples=3)
    assert reply["after"] > 5 * reply["before"] > 0


def test_a_round_that_takes_more_cpu_time_is_undone(monkeypatch):
    monkeypatch.setattr(module, "_race", lambda *_: (1, 1.5))
    optimiser, rounds = optimised(DIGITS, "digit(9).\n" * 20)
    assert [one.undone for one in rounds] == ["it took more CPU time"]
    assert optimiser.text == DIGITS


SYNTAX = r"""#!/usr/bin/env swipl
:- module(shop, [says/2, op(700, xfx, ===>)]).
:- set_prolog_flag(double_quotes, string).
:- discontiguous (===>)/2.
says(Key, Value) :- Key ===> Value.  % A comment of the user's.
1 ===> "naïve 😀".
2 ===> 'it''s\n'.
untouched(  0'a  ).
3 ===> [-(1), - 1, -1, 1.0e10, 123456789012345678901234567890, [], '[]', {a, b}, (:-), f(), `a`].
4 ===> '$VAR'(1) - (a :- b, c) - (dynamic).
5 ===> X + X.
"""


def test_operators_strings_and_the_users_text_survive(consult):
    optimiser, rounds = optimised(SYNTAX, "?- says(5, What).\n" * 20)
    assert rounds
    assert not any(one.undone for one in rounds)
    for kept in ["untouched(  0'a  ).", "% A comment of the user's.", "5===>X+X"]:
        assert kept in optimiser.text
    goal = "forall((between(1, 5, K), says(K, V)), (write_canonical(V), nl))"
    assert consult(optimiser.text, goal) == consult(
        optimiser.workload.program.replace("\n", "\n:- encoding(utf8).\n", 1), goal
    )


@pytest.mark.parametrize(
    ("program", "queries", "message"),
    [
        ("a.\nb(X :- .", "a.", "program:2: Syntax error"),
        ("a.", "a.\n\na(", "queries:3: Syntax error"),
        ("a :- b(1).", "?- a.", "queries:1: calls b/1, which is not defined"),
        ("a. a :- a.", "true.\na.", "queries:2: did not end within 5,000 inferences"),
        ("a :- _ is 1 / 0.", "a.", "queries:1: raises an error: .*zero_divisor"),
        ("a :- write(x).", "a.", "queries:1: prints"),
        ("a :- read(_).", "a.", "queries:1: reads input"),
        ("a.\n:- halt.", "a.", "program:2: halts"),
        ("a.", "% Nothing.", "queries: has no queries"),
        ("a.", "a :- b.", "queries:1: is not a query"),
    ],
)
def test_a_fault_is_named_with_its_place(program, queries, message):
    with pytest.raises(PrologError, match=f"^{message}"):
        Optimiser(Workload(program, queries, limit=5000))
