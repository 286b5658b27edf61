"""A saved model's envelope: the format's name and version, the class, and a checksum."""

from __future__ import annotations

import json
import os
import zlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from tdagzip.errors import (
    CorruptError,
    ForeignError,
    TdagzipError,
    TruncatedError,
    UnsupportedError,
)
from tdagzip.models.saving import definitions, files, predictor, tries
from tdagzip.models.saving.checks import fields, items, require, whole
from tdagzip.models.saving.symbols import SymbolTable, decode

if TYPE_CHECKING:
    from tdagzip.models.saving import Place

FORMAT = "tdagzip model"
VERSION = 3


class Kind(NamedTuple):
    """How one class of model is saved. `settings` are its constructor's keywords."""

    settings: tuple[str, ...]
    dump: Callable[[Any, SymbolTable], dict[str, Any]]
    restore: Callable[[Any, object, list[Any]], None]
    settings_since_3: tuple[str, ...] = ()

    def settings_in(self, version: int) -> tuple[str, ...]:
        return self.settings + (self.settings_since_3 if version >= 3 else ())


KINDS = {
    "Predictor": Kind(
        ("learning_rate", "max_symbols", "max_contexts"),
        predictor.dump_predictor,
        predictor.restore_predictor,
    ),
    "TDAG": Kind(
        (
            "max_height",
            "theta",
            "sample_size",
            "max_projection",
            "min_count",
            "eager",
            "recheck",
            "max_nodes",
            "freeze_after",
        ),
        tries.dump_tdag,
        tries.restore_tdag,
        settings_since_3=("theta_of", "blend"),
    ),
    "ActiveLeZi": Kind(("max_window", "max_nodes"), tries.dump_alz, tries.restore_alz),
    "Definitions": Kind(
        ("literal",), definitions.dump_definitions, definitions.restore_definitions
    ),
}


def dumps(name: str, model: object, version: int) -> str:
    table = SymbolTable()
    learned = KINDS[name].dump(model, table)
    settings = {key: getattr(model, key) for key in KINDS[name].settings_in(version)}
    body = {"class": name, "settings": settings, "symbols": table.encoded, "learned": learned}
    text = _canonical(body)
    head = f'"format":"{FORMAT}","version":{version},"crc32":{zlib.crc32(text.encode())}'
    return f'{{{head},"model":{text}}}\n'


def load(file: Place, classes: dict[str, type[Any]]) -> Any:
    """The model in `file`, which must be of one of the `classes`, given by name."""
    try:
        return _build(_parse(file), classes)
    except TdagzipError as error:
        if isinstance(file, str | bytes | os.PathLike):
            raise type(error)(f"{os.fsdecode(file)}: {error}") from None
        raise


def _canonical(body: object) -> str:
    """The text that the checksum covers, so a change of layout alone does no harm."""
    return json.dumps(body, sort_keys=True, separators=(",", ":"))


def _parse(file: Place) -> dict[str, Any]:
    try:
        data = files.read(file)
    except UnicodeError as error:
        raise ForeignError(f"not a saved tdagzip model: {error}") from None
    if isinstance(data, bytes):  # A bad byte then shows as bad JSON, or as a wrong checksum.
        data = data.decode(json.detect_encoding(data), "replace")
    text = data.removeprefix("\ufeff").strip()
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        if f'"{FORMAT}"' not in text[:200]:
            cause = "it is not JSON" if text else "it is empty"
            raise ForeignError(f"not a saved tdagzip model: {cause}") from None
        if text.count("{") > text.count("}") or not text.endswith("}"):
            raise TruncatedError(f"the saved model is cut short or damaged: {error}") from None
        raise CorruptError(f"the saved model is damaged: {error}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ForeignError("not a saved tdagzip model: it is JSON of another kind")
    return document


def _build(document: dict[str, Any], classes: dict[str, type[Any]]) -> Any:
    try:
        version = whole("version", document.get("version"), least=1)
        if version > VERSION:
            raise UnsupportedError(
                f"the saved model has format version {version}, which needs a newer tdagzip"
            )
        *_, crc32, body = fields("the file", document, "format", "version", "crc32", "model")
        require(crc32 == zlib.crc32(_canonical(body).encode()), "its checksum does not match")
        keys = "class", "settings", "symbols", "learned"
        name, settings, symbols, learned = fields("model", body, *keys)
        require(isinstance(name, str), "class must be a string")
        if name not in KINDS:
            raise UnsupportedError(f"a saved model of class {name[:40]!r} needs a newer tdagzip")
        if name not in classes:
            raise ForeignError(f"the saved model is of class {name}, not {' or '.join(classes)}")
        kind = KINDS[name]
        fields("settings", settings, *kind.settings_in(version))
        model = classes[name](**settings)
        kind.restore(model, learned, [*map(decode, items("symbols", symbols))])
        require(model._saved_version == version, f"it is not a model of version {version}")
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise CorruptError(f"the saved model is damaged: {error}") from None
    return model
