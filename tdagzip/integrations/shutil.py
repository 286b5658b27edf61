"""The archive format "tdztar", for `shutil.make_archive` and `shutil.unpack_archive`."""

import os
import shutil
import tarfile
from contextlib import suppress
from logging import Logger
from typing import Any

import tdagzip
from tdagzip._api.buffers import CHUNK_SIZE

__all__ = ["register"]

_FORMAT = "tdztar"
_SUFFIX = ".tar.tdz"
_DESCRIPTION = "tar file compressed by tdagzip"


class _ForeignError(tdagzip.ForeignError, shutil.ReadError):
    pass


class _CorruptError(tdagzip.CorruptError, shutil.ReadError):
    pass


class _TruncatedError(tdagzip.TruncatedError, shutil.ReadError):
    pass


class _UnsupportedError(tdagzip.UnsupportedError, shutil.ReadError):
    pass


# Callers of `shutil` expect its ReadError for a file that cannot be read, and ours expect ours.
_READ_ERRORS: dict[type[Exception], type[Exception]] = {
    tarfile.ReadError: _ForeignError,
    tdagzip.ForeignError: _ForeignError,
    tdagzip.TruncatedError: _TruncatedError,
    tdagzip.CorruptError: _CorruptError,
    tdagzip.UnsupportedError: _UnsupportedError,
}


def register() -> None:
    """Add the format to `shutil`. Calling this again does no harm."""
    shutil.register_archive_format(_FORMAT, _make, description=_DESCRIPTION)
    with suppress(KeyError):
        shutil.unregister_unpack_format(_FORMAT)
    shutil.register_unpack_format(_FORMAT, [_SUFFIX], _unpack, description=_DESCRIPTION)


def _make(
    base_name: str,
    base_dir: str,
    *,
    root_dir: str | None = None,
    owner: str | None = None,
    group: str | None = None,
    dry_run: bool = False,
    logger: Logger | None = None,
) -> str:
    name = os.fspath(base_name) + _SUFFIX
    if root_dir is not None:
        name = os.path.abspath(name)
    if logger is not None:
        logger.info("creating %s", name)
    if dry_run:
        return name
    os.makedirs(os.path.dirname(name) or os.curdir, exist_ok=True)
    ownership = _ownership(owner, group)

    def owned(member: tarfile.TarInfo) -> tarfile.TarInfo:
        for field, value in ownership.items():
            setattr(member, field, value)
        return member

    file = tdagzip.open(name, "wb")
    try:
        # Told its own name, the archive leaves itself out.
        with file, tarfile.open(name, "w", file) as archive:
            archive.add(os.path.join(root_dir or "", base_dir), base_dir, filter=owned)
    except BaseException:
        os.remove(name)  # A tar file that stops between two members would pass for a whole one.
        raise
    return name


# From Python 3.12, this keeps `shutil` from changing the whole process's working folder.
_make.supports_root_dir = True  # type: ignore[attr-defined]


def _ownership(owner: str | None, group: str | None) -> dict[str, int | str]:
    """The fields to set in each member. As in `shutil`'s formats, an unknown name is ignored."""
    fields: dict[str, int | str] = {}
    with suppress(ImportError):  # Windows has neither module.
        from grp import getgrnam
        from pwd import getpwnam

        with suppress(KeyError):
            fields |= {"uid": getpwnam(owner).pw_uid, "uname": owner} if owner else {}
        with suppress(KeyError):
            fields |= {"gid": getgrnam(group).gr_gid, "gname": group} if group else {}
    return fields


def _unpack(filename: str, extract_dir: str, **choices: Any) -> None:
    if hasattr(tarfile, "data_filter"):  # From Python 3.11.4.
        choices.setdefault("filter", "data")
    try:
        with tdagzip.open(filename, "rb") as file:
            with tarfile.open(mode="r:", fileobj=file) as archive:
                archive.extractall(extract_dir, **choices)
            while file.read(
                CHUNK_SIZE
            ):  # `tarfile` stops at the last member, and would miss a cut.
                pass
    except tuple(_READ_ERRORS) as error:
        both = next(both for kind, both in _READ_ERRORS.items() if isinstance(error, kind))
        fault = f"is not a {_DESCRIPTION}" if both is _ForeignError else "cannot be unpacked"
        raise both(f"{filename} {fault}: {error}") from error
