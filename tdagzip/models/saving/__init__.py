"""Saving and loading of the models of events, as JSON. See docs/format/saved-models.md."""

from __future__ import annotations

from typing import IO, TYPE_CHECKING, Any, ClassVar, Self

if TYPE_CHECKING:
    from collections.abc import Collection
    from os import PathLike

    Place = str | bytes | PathLike[str] | PathLike[bytes] | IO[bytes] | IO[str]


class Saveable:
    """Gives a model `save` and `load`. They import what they need, which compressing does not."""

    _saved_as: ClassVar[str]  # Its key in document.KINDS.

    @property
    def _saved_version(self) -> int:
        return 1

    def save(self, file: Place) -> None:
        """Write the model to a path or an open file. If that fails, the path keeps its old file.

        Raises `TypeError`, before writing, unless every symbol is a str, bytes, int, float, bool
        or None, or a tuple or frozenset of such.
        """
        from tdagzip.models.saving import document, files

        files.write(file, document.dumps(self._saved_as, self, self._saved_version))

    @classmethod
    def load(cls, file: Place) -> Self:
        """Read a saved model from a path or an open file. It goes on just as the original would.

        Raises a `TdagzipError` unless the file holds an intact model of this class.
        """
        from tdagzip.models.saving import document

        model: Self = document.load(file, {cls._saved_as: cls})
        return model


def load_any(file: Place, classes: Collection[type[Saveable]]) -> Any:
    """Read a saved model of any of these classes."""
    from tdagzip.models.saving import document

    return document.load(file, {cls._saved_as: cls for cls in classes})
