"""The learned part of a `Definitions` as plain data, and back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from tdagzip.models.saving.checks import fields, items, pick, whole
from tdagzip.models.saving.symbols import SymbolTable

if TYPE_CHECKING:
    from tdagzip.models.definitions.predictor import Definitions


def dump_definitions(model: Definitions, table: SymbolTable) -> dict[str, Any]:
    return {"history": [*map(table.number, model._history)], "climbed": model._climbed}


def restore_definitions(model: Definitions, learned: object, symbols: list[Any]) -> None:
    history, climbed = fields("learned", learned, "history", "climbed")
    model._history = [pick("an event", number, symbols) for number in items("history", history)]
    model._climbed = whole("climbed", climbed, most=len(model._history))
