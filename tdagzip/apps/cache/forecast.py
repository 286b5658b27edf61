"""What each user is expected to ask for next, and what its absence would cost."""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Generic, TypeVar

from tdagzip import TDAG
from tdagzip.models import arguments

Segment = TypeVar("Segment", bound=Hashable)

HEIGHT = 6  # Contexts of up to five requests.
PROJECTION = 16  # Segments in one user's forecast. This bounds the work of a request.
MIN_COUNT = 4  # How often a context must have occurred before it is trusted.
NEGLIGIBLE = 0.01  # Below this probability, past uses alone decide.
# Costs are summed as whole numbers of this unit, so a sum is 0 again when its terms are taken out.
_UNIT = 2.0**-96


@dataclass(frozen=True)
class Settings:
    """The limits of a cache. `PredictiveCache` explains them."""

    slots: int
    min_probability: float = 0.05
    max_users: int = 100
    max_nodes: int = 100_000

    def __post_init__(self) -> None:
        arguments.whole("slots", self.slots)
        arguments.probability("min_probability", self.min_probability)
        arguments.whole("max_users", self.max_users)
        arguments.whole("max_nodes", self.max_nodes, least=2)


class _User(Generic[Segment]):
    def __init__(self, max_nodes: int) -> None:
        self.model: TDAG[Segment] = TDAG(
            max_height=HEIGHT, max_projection=PROJECTION, min_count=MIN_COUNT, max_nodes=max_nodes
        )
        self.costs: dict[Segment, float] = {}  # Of the segments that the model has seen.
        # Each predicted segment, this user's term of its cost, and whether it merits a prefetch.
        self.terms: list[tuple[Segment, int, bool]] = []


class Forecast(Generic[Segment]):
    """The paper's equation (1): C(S) is the sum over users of T(S) · W(U) · Pr_U(S)."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self.users: OrderedDict[Hashable, _User[Segment]] = OrderedDict()  # Longest idle first.
        self.expected_cost: dict[Segment, int] = {}  # Only where it is not 0.
        self.likely: dict[Segment, int] = {}  # How many users give a segment `min_probability`.

    def observe(self, name: Hashable, segment: Segment, cost: float) -> list[Segment]:
        """Learn a request, and withdraw the forecast that it outdates. Returns what was in that."""
        user = self.users.get(name)
        withdrawn = self.forget(name)
        # A full TDAG could never learn another segment, so it makes way for a new one.
        if user is None or user.model.node_count >= self._settings.max_nodes:
            user = _User(self._settings.max_nodes)
        self.users[name] = user
        user.model.observe(segment)
        user.costs[segment] = cost
        return withdrawn

    def predict(self, name: Hashable, priority: float) -> list[Segment]:
        """Add the forecast of a user who has just been observed. Returns what is in it."""
        user = self.users[name]
        # A segment that has followed this context only once is more often chance than habit.
        seen = user.model.confident_nodes()[0].out_count
        least = max(1.5 / seen, min(NEGLIGIBLE, self._settings.min_probability))
        for segment, probability in user.model.predict():
            if probability < least:
                break
            if term := int(user.costs[segment] * priority * probability / _UNIT):
                is_likely = probability >= self._settings.min_probability
                user.terms.append((segment, term, is_likely))
                self.expected_cost[segment] = self.expected_cost.get(segment, 0) + term
                if is_likely:
                    self.likely[segment] = self.likely.get(segment, 0) + 1
        return [segment for segment, _, _ in user.terms]

    def forget(self, name: Hashable) -> list[Segment]:
        """Drop a user. Returns what was in the user's forecast."""
        user = self.users.pop(name, None)
        if user is None:
            return []
        terms, user.terms = user.terms, []
        for segment, term, is_likely in terms:
            subtract(self.expected_cost, segment, term)
            if is_likely:
                subtract(self.likely, segment, 1)
        return [segment for segment, _, _ in terms]


def subtract(totals: dict[Segment, int], segment: Segment, amount: int) -> None:
    """Lower a total, and keep no entry for 0."""
    if left := totals[segment] - amount:
        totals[segment] = left
    else:
        del totals[segment]
