"""Checks of a saved model's fields. Each raises a `ValueError` that says what is wrong."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar

Item = TypeVar("Item")
MOST = 2**63 - 1  # No count reaches it, and it is far from overflowing a float.


def require(holds: object, fault: str) -> None:
    if not holds:
        raise ValueError(fault)


def whole(name: str, value: object, least: int = 0, most: int = MOST) -> int:
    if type(value) is not int or not least <= value <= most:
        raise ValueError(f"{name} must be a whole number from {least} to {most}")
    return value


def items(name: str, value: object, least: int = 0, most: int = MOST) -> list[Any]:
    if not isinstance(value, list):
        raise ValueError(f"{name} must be a list")
    if not least <= len(value) <= most:
        raise ValueError(f"{name} has too {'few' if len(value) < least else 'many'} items")
    return value


def fields(name: str, value: object, *keys: str) -> list[Any]:
    """The values of an object that has exactly these keys."""
    if not isinstance(value, dict) or set(value) != set(keys):
        raise ValueError(f"{name} must have the fields {', '.join(keys)}, and no others")
    return [value[key] for key in keys]


def pick(name: str, number: object, among: Sequence[Item]) -> Item:
    return among[whole(name, number, most=len(among) - 1)]
