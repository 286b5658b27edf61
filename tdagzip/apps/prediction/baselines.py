"""Two simple predictors, which a model should beat."""

from typing import Generic

from tdagzip.apps.prediction.shortlists import SIZE, Shortlist
from tdagzip.models import arguments
from tdagzip.models.trie import Symbol, likeliest

_NEGLIGIBLE = 1e-30  # Dropping these keeps a row to about 300 entries at alpha = 0.8.


class MostFrequent(Generic[Symbol]):
    """Predicts each symbol by its share of the past, whatever came last."""

    def __init__(self) -> None:
        self._counts: dict[Symbol, int] = {}
        self._total = 0
        self._shortlist: Shortlist[Symbol] = Shortlist()

    def observe(self, symbol: Symbol) -> None:
        """Learn that `symbol` came next."""
        self._counts[symbol] = self._counts.get(symbol, 0) + 1
        self._total += 1
        self._shortlist.note(symbol, self._counts[symbol])

    def predict(self, top: int | None = None) -> list[tuple[Symbol, float]]:
        """The symbols seen so far with their chances of coming next, likeliest first."""
        counts = self._shortlist.counts() if top and top <= SIZE else self._counts
        return [(symbol, count / self._total) for symbol, count in likeliest(counts, top)]

    def probability(self, symbol: Symbol) -> float:
        """What `predict()` gives to `symbol`."""
        return self._counts.get(symbol, 0) / max(self._total, 1)

    def _spent(self) -> float:
        return float(self._total > 0)


class IPAM(Generic[Symbol]):
    """Davison and Hirsh's Incremental Probabilistic Action Modeling.

    Each symbol has a row of probabilities for the next one. An update multiplies the row by
    `alpha`, and gives the rest to the symbol that came. A symbol's row starts as a copy of the
    default row, which every symbol updates.
    """

    def __init__(self, alpha: float = 0.8) -> None:
        self.alpha = arguments.probability("alpha", alpha)
        self._default: dict[Symbol, float] = {}
        self._rows: dict[Symbol, dict[Symbol, float]] = {}
        self._row: dict[Symbol, float] = {}  # That of the last symbol.

    def observe(self, symbol: Symbol) -> None:
        """Learn that `symbol` came next."""
        hash(symbol)  # Refuse an unhashable one before anything changes.
        self._update(self._row, symbol)
        self._update(self._default, symbol)
        if symbol not in self._rows:
            self._rows[symbol] = dict(self._default)
        self._row = self._rows[symbol]

    def _update(self, row: dict[Symbol, float], symbol: Symbol) -> None:
        for other, probability in list(row.items()):
            if probability < _NEGLIGIBLE:
                del row[other]
            else:
                row[other] = probability * self.alpha
        row[symbol] = row.get(symbol, 0.0) + (1 - self.alpha)

    def predict(self, top: int | None = None) -> list[tuple[Symbol, float]]:
        """The symbols in the last symbol's row, likeliest first."""
        return likeliest(self._row, top)
