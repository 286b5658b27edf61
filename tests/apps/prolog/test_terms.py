import pytest

from tdagzip.apps.prolog.terms import CyclicError, canonical, substitute, unify


def test_a_unifier_makes_both_sides_equal():
    left, right = ("f", 0, ("g", 1), 1), ("f", ("h", 2), 3, "a")
    bindings = unify(left, right)
    assert substitute(left, bindings) == substitute(right, bindings)
    assert canonical(substitute(left, bindings)) == "f(h(V2),g(a),a)"


@pytest.mark.parametrize("other", [("g", "1", "1"), ("f", "1"), ("f", "1", "1.0"), "f"])
def test_terms_that_differ_do_not_unify(other):
    assert unify(("f", 0, 0), other) is None


def test_the_callers_variable_stays():
    assert unify(0, 5) == unify(5, 0) == {5: 0}


def test_an_infinite_term_is_not_a_mismatch():
    with pytest.raises(CyclicError):
        unify(("f", 0, 0), ("f", 1, ("g", 1)))
