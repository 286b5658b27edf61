"""The cycle of the paper's Figure 11: learn, transform, check, and again until nothing gains."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from tdagzip.apps.prolog import purity, terms, writing
from tdagzip.apps.prolog.changes import Draft
from tdagzip.apps.prolog.learning import learn
from tdagzip.apps.prolog.planning import Change, Overtaking, proposals
from tdagzip.apps.prolog.program import QUERIES, predicates_of
from tdagzip.apps.prolog.swipl import PrologError, Workload, ask

MOST_ROUNDS = 30
_TRIES_TO_KEEP_ORDER = 3  # Times as many rounds, for many are spent on finding what is to blame.
_PROBED_QUERIES = 10
# A probe that the original ends within the first limit, the new program must within the second.
_PROBE_LIMITS = (1_000, 100_000)
_CLOCK_NOISE = 1.02  # A smaller ratio of two CPU times proves nothing.
_SAMPLES_IN_A_ROUND, _SAMPLES_TO_REPORT = 41, 151


@dataclass(frozen=True)
class Round:
    """Some changes that were tried together."""

    changes: Sequence[Change]
    before: int  # Unifications.
    after: int
    undone: str | None  # The reason, if they were.
    to_blame: frozenset[Overtaking] = frozenset()  # For first answers that should have been kept.


class Optimiser:
    """Holds the best program so far. Making one reads the program, and runs the queries.

    With `keep_order`, each of those queries keeps its first answer.
    """

    def __init__(self, workload: Workload, *, keep_order: bool = False) -> None:
        self._keep_order = keep_order
        workload = replace(workload, program=writing.as_utf8(workload.program))
        self._source = ask("run", workload, counted=[])
        predicates = predicates_of(self._source)
        if not predicates[QUERIES]:
            raise PrologError(f"{workload.queries_name}: has no queries")
        verdict = purity.examine(workload.program, self._source, predicates)
        self.workload = replace(workload, skipped=tuple(verdict.impure_queries))
        self.query_count = len(predicates[QUERIES]) - len(verdict.impure_queries)
        self.left_alone = verdict.left_alone
        self.in_order = verdict.in_order
        self.text = writing.declared(workload.program)
        self._with_effects = verdict.with_effects
        words = " ".join([workload.program, workload.queries, *predicates])
        self._draft = Draft(predicates, words, frozenset(verdict.left_alone))
        self._counted = self._free(self._draft)
        self._probes = self._other_modes()
        self._original: dict[str, Any] = self._source | {"unifications": 0, "probes": []}
        if self._free(self._draft):
            self._original = self._run(self.text, self._draft, _PROBE_LIMITS[0])
        self._best = self._latest = self._original  # The runs of `text`, and of the draft.
        ended = zip(self._probes, self._original["probes"], strict=True)
        self._probes = [probe for probe, ends in ended if ends]

    @property
    def unifications(self) -> tuple[int, int]:
        """Those of the training queries, before and after."""
        return self._original["unifications"], self._best["unifications"]

    @property
    def first_answers_changed(self) -> tuple[int, int]:
        """How many training queries get another first answer from `text`, and out of how many."""
        return len(self._changed_queries(self._best)), len(self._original["first_answers"])

    @property
    def most_rounds(self) -> int:
        """Where `optimise` gives up."""
        return MOST_ROUNDS * (_TRIES_TO_KEEP_ORDER if self._keep_order else 1)

    def optimise(self, on_round: Callable[[Round], object] = lambda _: None) -> bool:
        """Improve `text`. False if the rounds ran out before the gains did."""
        refused: set[str] = set()
        barred: dict[str, frozenset[Overtaking]] = {}
        singly = False  # After a round is undone, its changes are tried one by one.
        self._split_disjunctions()
        for _ in range(self.most_rounds):
            profile = learn(self._latest["trace"], self._free(self._draft))
            changes: list[Change] = []
            for change in proposals(self._draft, self.in_order, profile, barred):
                clashes = any(singly or change.clashes(other) for other in changes)
                if change.what not in refused and not clashes:
                    changes.append(change)
            if not changes:
                return True
            outcome = self._try(changes)
            on_round(outcome)
            known = barred.get(changes[0].what, frozenset())
            if outcome.to_blame - known:  # The rest of the reordering gets another try.
                barred[changes[0].what] = known | outcome.to_blame
                continue
            if outcome.undone and len(changes) == 1:
                refused.add(changes[0].what)
            singly = len(changes) > 1 if outcome.undone else singly
        return False

    def unifications_on(self, queries: str) -> tuple[int, int]:
        """The count for other pure queries, before and after. Their answers must agree too."""
        workload = replace(self.workload, queries=queries, skipped=())
        before, after = (
            ask("run", replace(workload, program=text), counted=counted, traced=[], probes=[])
            for text, counted in [
                (workload.program, self._counted),
                (self.text, [*self._counted, *self._draft.origins]),
            ]
        )
        if before["answers"] != after["answers"]:
            raise PrologError(f"{workload.program_name}: the optimised program has other answers")
        return before["unifications"], after["unifications"]

    def seconds(self, queries: str | None = None) -> tuple[float, float]:
        """SWI-Prolog's CPU time before and after, on the training queries or on other pure ones."""
        workload = self.workload
        if queries is not None:
            workload = replace(workload, queries=queries, skipped=())
        return _race(workload, self.text, _SAMPLES_TO_REPORT)

    def _split_disjunctions(self) -> None:
        """That saves nothing by itself, so `text` follows only with a round that gains."""
        draft = self._draft.copy()
        for key in self._free(draft):
            draft.split(key)
        if draft.predicates != self._draft.predicates:
            with suppress(PrologError):
                text = writing.written(draft, self.workload, self._source)
                result = self._run(text, draft, _PROBE_LIMITS[1])
                if self._difference(draft, result) is None:
                    self._draft, self._latest = draft, result

    def _try(self, changes: Sequence[Change]) -> Round:
        draft = self._draft.copy()
        for change in changes:
            change.apply(draft)
        draft.drop_unused_copies()
        before = self._best["unifications"]
        try:
            text = writing.written(draft, self.workload, self._source)
            result = self._run(text, draft, _PROBE_LIMITS[1])
        except PrologError as error:
            return Round(changes, before, before, f"it did not run ({error})")
        fault = self._difference(draft, result) or self._loss(result)
        if fault is None and self._is_slower(text):
            fault = "it took more CPU time"
        if fault is None:
            self._draft, self.text = draft, text
            self._best = self._latest = result
        alone = fault and self._keep_order and len(changes) == 1
        to_blame = self._overtakings(draft, result) if alone else frozenset()
        return Round(changes, before, result["unifications"], fault, to_blame)

    def _changed_queries(self, result: dict[str, Any]) -> list[int]:
        """The indexes of those whose first answer is not the original's."""
        pairs = zip(self._original["first_answers"], result["first_answers"], strict=True)
        return [index for index, (old, new) in enumerate(pairs) if old != new]

    def _overtakings(self, draft: Draft, result: dict[str, Any]) -> frozenset[Overtaking]:
        """Where the proofs of a query's two first answers part, one clause has passed the other."""
        old_proofs = learn(self._latest["trace"], self._free(self._draft)).proofs
        new_proofs = learn(result["trace"], self._free(draft)).proofs
        found = set()
        for query in self._changed_queries(result):
            if query < min(len(old_proofs), len(new_proofs)):
                for old, new in zip(old_proofs[query], new_proofs[query], strict=False):
                    if draft.form(*new) != self._draft.form(*old):
                        found.add((draft.form(*new), self._draft.form(*old)))
                        break
        return frozenset(found)

    def _difference(self, draft: Draft, result: dict[str, Any]) -> str | None:
        if predicates_of(result) != draft.predicates:
            return "its text did not read back as the same clauses"
        if result["answers"] != self._original["answers"]:
            return "the answers differed"
        if not all(result["probes"]):
            return "a call in another mode no longer ended"
        if result["warnings"] > self._original["warnings"]:
            return "it loaded with a warning"
        if self._keep_order and (changed := self._changed_queries(result)):
            return f"it changed the first answer of {len(changed):,} of the queries"
        return None

    def _loss(self, result: dict[str, Any]) -> str | None:
        if result["unifications"] >= self._best["unifications"]:
            return "it saved no unifications"
        if result["inferences"] > self._best["inferences"]:
            return "it took more inferences"
        return None

    def _is_slower(self, text: str) -> bool:
        """Fewer unifications can take longer, where a change defeats SWI-Prolog's indexing."""
        old, new = _race(replace(self.workload, program=self.text), text, _SAMPLES_IN_A_ROUND)
        return new > _CLOCK_NOISE * old

    def _free(self, draft: Draft) -> list[str]:
        return [key for key in draft.predicates if key != QUERIES and key not in self.left_alone]

    def _run(self, text: str, draft: Draft, probe_limit: int) -> dict[str, Any]:
        return ask(
            "run",
            replace(self.workload, program=text),
            counted=[*self._counted, *draft.origins],
            traced=self._free(draft),
            probes=[[probe, probe_limit] for probe in self._probes],
        )

    def _other_modes(self) -> list[str]:
        """Calls with no effects: with no argument bound, and some queries less one argument."""
        predicates = self._draft.predicates
        free = [key for key in self._free(self._draft) if key not in self._with_effects]
        heads = [predicates[key][0].head for key in free]
        goals: list[terms.Term] = [
            (head[0], *range(len(head) - 1)) for head in heads if isinstance(head, tuple)
        ]
        for query in predicates[QUERIES][:_PROBED_QUERIES]:
            for goal in query.goals:
                whole = terms.OPAQUE not in terms.leaves(goal)
                if whole and isinstance(goal, tuple) and terms.key(goal) in free:
                    unbound = len(query.names)
                    goals += [(*goal[:n], unbound, *goal[n + 1 :]) for n in range(1, len(goal))]
        return list(dict.fromkeys(map(terms.canonical, goals)))


def _race(old: Workload, new_text: str, samples: int) -> tuple[float, float]:
    reply = ask("time", old, rival=new_text, samples=samples)
    return reply["before"], reply["after"]
