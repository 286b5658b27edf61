"""The weights that a predictor starts from."""

from tdagzip.models.predictor.evidence import TABLES


def starting_weights() -> list[float]:
    """Trust a symbol more, the more often it has lately followed each context."""
    return [
        0.7 * place**0.5 if name.startswith("lately") else -3.0 * (name == "rare vocabulary")
        for name, size in TABLES.items()
        for place in range(size)
    ]
