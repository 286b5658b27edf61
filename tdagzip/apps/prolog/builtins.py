"""What the optimiser knows of SWI-Prolog's own predicates. It assumes the worst of any other."""


def _keys(names_by_arity: dict[int, str]) -> frozenset[str]:
    return frozenset(f"{name}/{n}" for n, names in names_by_arity.items() for name in names.split())


# The next two give the same answers however soon their arguments are bound.
HARMLESS = _keys({0: "true fail false", 2: "= dif"})  # These always end, and raise nothing.
ENDLESS = _keys({2: "member reverse last", 3: "append select"})

# These end and raise nothing too, but look at what is bound so far.
TESTS = _keys(
    {1: "var nonvar ground atom atomic number integer float compound callable is_list"}
    | {2: "== \\== \\= @< @> @=< @>="}
)
ARITHMETIC = _keys({2: "is < > =< >= =:= =\\="})
UNSTEADY = frozenset(["random", "random_float", "cputime", "realtime"])  # Functions of arithmetic.

# A condition made of these has at most one answer, so it does not matter which comes first.
SINGLE = HARMLESS | TESTS | ARITHMETIC | _keys({2: "memberchk succ atom_length sort msort"})

_GRAMMAR_BASICS = _keys(
    {2: "blank blanks white whites eos", 4: "string_without"}
    | {3: "integer number float xinteger digit digits nonblank nonblanks string remainder"}
)
# All that have no effect, and call nothing of the program's.
STEADY = SINGLE | ENDLESS | _GRAMMAR_BASICS | _keys({
    2: "length =.. copy_term atom_codes atom_chars atom_number number_codes char_code code_type"
       " char_type sum_list sumlist max_list min_list keysort permutation list_to_set flatten",
    3: "between plus nth0 nth1 functor arg compare atom_concat numlist delete subtract",
})  # fmt: skip

# For each that calls goals: their places among its arguments, and how many arguments it adds.
CONTROL: dict[str, tuple[tuple[int, ...], int]] = {
    **dict.fromkeys(_keys({2: ", ; -> *-> forall"}) - {",/2"} | {"','/2"}, ((0, 1), 0)),
    **dict.fromkeys(_keys({1: "\\+ not once ignore"}), ((0,), 0)),
    **dict.fromkeys(_keys({2: "^", 3: "findall bagof setof aggregate_all"}), ((1,), 0)),
    **{f"call/{n}": ((0,), n - 1) for n in range(1, 9)},
    **{f"maplist/{n}": ((0,), n - 1) for n in range(2, 6)},
    **dict.fromkeys(_keys({3: "include exclude"}), ((0,), 1)),
    **dict.fromkeys(_keys({2: "phrase", 3: "phrase"}), ((0,), 2)),
    "foldl/4": ((0,), 3),
    "catch/3": ((0, 2), 0),
}
# Those of them that add no loop and no error to their goals'.
PLAIN_CONTROL = frozenset(["','/2", ";/2", "->/2", "*->/2", "\\+/1", "not/1"])
# Those whose result depends on the order of their goals' answers.
SEE_ORDER = _keys({1: "once ignore", 3: "findall bagof setof aggregate_all include exclude catch"})

# With these a program can look at its own clauses, or change them.
REFLECTION = {"clause", "nth_clause", "listing", "predicate_property", "current_predicate"}
REFLECTION |= {"abolish", "assert", "asserta", "assertz", "retract", "retractall"}
