"""The table of the models that can code a stream. Each is a module with a `read`."""

from importlib import import_module
from typing import Protocol

from tdagzip.coders.varint import Reader
from tdagzip.errors import UnsupportedError

# By id, which is part of the format.
MODULES = {
    0: "tdagzip.methods.stored",
    1: "tdagzip.methods.mix.stream",
    2: "tdagzip.formats.numbers.stream",
    3: "tdagzip.methods.pictures",
    4: "tdagzip.methods.quick",
    5: "tdagzip.methods.sorting",
    6: "tdagzip.methods.mix.started",
}


class Model(Protocol):
    """A model with all its settings, joined to its coder."""

    @property
    def id(self) -> int:
        """Its key in MODULES."""

    def pack(self) -> bytes:
        """The settings, as its module's `read` takes them."""

    def encode(self, data: bytes, room: int, /) -> bytes | None:
        """The code for `data`, or None if it is longer than `room`."""

    def decode(self, code: bytes, size: int, /) -> bytes:
        """Return the `size` bytes that `code` stands for, or raise CorruptError."""

    def memory(self, size: int, /) -> int:
        """About how many bytes `decode` needs, besides its code and its result."""


def read_model(reader: Reader) -> Model:
    """Read a model's id and settings. Every bound is checked, and nothing is allocated."""
    if (number := reader.number()) not in MODULES:
        raise UnsupportedError(f"model {number} needs a newer tdagzip")
    model: Model = import_module(MODULES[number]).read(reader)
    return model
