"""Solomonoff's code with definitions as a way to compress. See docs/papers/definitions.md."""

from tdagzip.methods.parameters import Parameter

PARAMETERS = (
    Parameter("max_definitions", "Define at most this many pairs in a block.", 32_000, 0, 32_000),
    Parameter(
        "forbid",
        "Once AB is defined, give B no probability after A (arithmetic coder only).",
        1,
        choices=("no", "yes"),
    ),
)
