"""Saving and loading of the models of events, as JSON. See docs/format/saved-models.md."""

from __future__ import annotations

from typing import IO, TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    from os import PathLike

    Place = str | bytes | PathLike[str] | PathLike[bytes] | IO[bytes] | IO[str]


class Saveable:
    """Gives a model `save` and `load`. They import what they need, which compressing does not."""

    def save(self, file: Place) -> None:
        """Write the model to a path or an open file. If that fails, the path keeps its old file.

        Raises `TypeError`, before writing, unless every symbol is a str, bytes, int, float, bool
        or None, or a tuple or frozenset of such.
        """
        from tdagzip.models.saving import document, files

        files.write(file, document.dumps(self))

    @classmethod
    def load(cls, file: Place) -> Self:
        """Read a saved model from a path or an open file. It goes on just as the original would.

        Raises a `TdagzipError` unless the file holds an intact model of this class.
        """
        from tdagzip.models.saving import document

        model: Self = document.load(file, cls)
        return model


def load_any(file: Place) -> Any:
    """Read a saved `Predictor`, `TDAG` or `ActiveLeZi`, whichever the file holds."""
    from tdagzip.models.saving import document

    return document.load(file, None)
