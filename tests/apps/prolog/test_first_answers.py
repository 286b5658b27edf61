"""First answers that change are counted, and can be kept. Plain `swipl` is the judge of both."""

from pathlib import Path

import pytest

from tdagzip.apps.prolog import optimiser as module
from tdagzip.apps.prolog.optimiser import Optimiser
from tdagzip.apps.prolog.swipl import Workload, ask

pytestmark = pytest.mark.usefixtures("consult")

# The train is the usual way, but the ferry that stands before it goes to the isle too.
LEGS = """
leg(hill, walk). leg(dale, bus). leg(glen, bus). leg(ford, tram). leg(isle, ferry).
leg(cove, bus). leg(moor, bus). leg(vale, tram). leg(_, train).
"""
TRIPS = ["leg(city, How)"] * 30 + ["leg(isle, How)"] * 3 + ["leg(city, ferry)"]
# Each goal wants its own order, so the reordering is of a copy.
PAIRS = "".join(f"digit({n}, plain).\n" for n in range(9)) + "digit(_, any).\n"
PAIRS += "pair(Low, High, Kind) :- digit(Low, plain), digit(High, Kind).\n"
HANDS = ["pair(0, x, Kind)"] * 20 + ["pair(0, 2, Kind)"] * 2 + ["pair(0, 0, plain)"] * 30


@pytest.fixture(autouse=True)
def _no_clock(monkeypatch):
    monkeypatch.setattr(module, "_race", lambda *_: (1, 1))


@pytest.fixture
def optimised(consult):
    def first_answers(text, queries):
        goals = (f"\\+ \\+ (Q = {query}, (Q -> print(Q) ; print(no)), nl)" for query in queries)
        return consult(text, ", ".join(goals)).splitlines()

    def optimised(program, queries, **options):
        workload = Workload(program, "".join(f"{query}.\n" for query in queries))
        optimiser = Optimiser(workload, **options)
        assert optimiser.optimise()
        old, new = (first_answers(text, queries) for text in (program, optimiser.text))
        changed = sum(one != other for one, other in zip(old, new, strict=True))
        assert optimiser.first_answers_changed == (changed, len(queries))
        return optimiser

    return optimised


def test_changed_first_answers_are_counted(optimised):
    assert optimised(LEGS, TRIPS).first_answers_changed == (3, 34)


def test_a_clause_still_passes_all_that_it_may(optimised):
    optimiser = optimised(LEGS, TRIPS, keep_order=True)
    assert optimiser.first_answers_changed == (0, 34)
    assert "leg(isle, ferry).\nleg(_, train).\n" in optimiser.text


def test_the_clause_to_blame_is_found_in_a_copy(optimised, monkeypatch):
    monkeypatch.setattr("tdagzip.apps.prolog.planning.MOST_RESOLVENTS", 0)
    monkeypatch.setattr("tdagzip.apps.prolog.planning.LEAST_GAIN_OF_A_COPY", 0)
    program = PAIRS + "low(N) :- digit(N, _).\n"
    optimiser = optimised(program, HANDS + ["low(8)"] * 60, keep_order=True)
    assert optimiser.first_answers_changed[0] == 0
    assert "digit_1(2, plain).\ndigit_1(_, any).\n" in optimiser.text


@pytest.mark.slow
def test_a_route_finder_keeps_its_routes_and_most_of_its_gain(optimised):
    program = Path(__file__).with_name("trips.pl").read_text()
    _, lines = Path(__file__).with_name("trips_queries.pl").read_text().split("\n", 1)
    queries = [query.strip() for query in lines.split(".")[:-1]]
    free, kept = (optimised(program, queries, keep_order=keep) for keep in (False, True))
    assert free.first_answers_changed[0] > kept.first_answers_changed[0] == 0
    before, after = free.unifications
    assert before - kept.unifications[1] > 0.8 * (before - after)


def test_a_program_that_is_left_alone_changes_no_first_answer(optimised):
    program = ":- dynamic leg/2." + LEGS
    assert optimised(program, TRIPS).first_answers_changed == (0, 34)


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("a(f(X, Y, X)). a(b).", "a(f(Y, Z, Y)). a(c).", True),
        ("a(f(X, X)).", "a(f(_, _)).", False),
        ("a(1).", "a(1.0).", False),
        ("a('$VAR'(0)).", "a(_).", False),
        ("a(X) :- dif(X, b).", "a(_).", False),
        ("a(_) :- fail.", "a(failure).", False),
        ("a(_) :- fail.", "a(_) :- 1 > 2.", True),
    ],
)
def test_first_answers_are_compared_up_to_renaming(one, other, same):
    first, second = (ask("run", Workload(text, "a(X)."), counted=[]) for text in (one, other))
    assert (first["first_answers"] == second["first_answers"]) == same
