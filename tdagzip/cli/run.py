"""Checks the flags of compress, decompress, test and list, and does what they say."""

import os
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from importlib import import_module
from typing import Any

import click

from tdagzip._api.options import Options
from tdagzip.cli import flags, messages
from tdagzip.cli.files.handles import STANDARD_STREAM
from tdagzip.cli.request import (
    ARCHIVE,
    COMPRESS,
    CONVERT,
    DECOMPRESS,
    ENCODING,
    EXTRACT,
    LIST,
    REPAIR,
    TEST,
    Request,
)
from tdagzip.errors import TdagzipError

# The module whose `run_all(paths, request, options)` does each action, and says if all went well.
_MODULES = dict.fromkeys([COMPRESS, DECOMPRESS, TEST], "transfer") | {
    LIST: "listing",
    ARCHIVE: "archiving",
    EXTRACT: "extracting",
    CONVERT: "converting",
    REPAIR: "repairing",
}


def run(files: tuple[str, ...], verbosity: int | None, **given: Any) -> None:
    """Do as the flags say, and exit with 1 if any file fails."""
    messages.verbosity = messages.NORMAL if verbosity is None else verbosity
    parameters = flags.take_parameters(given)
    scheduler = given.pop("scheduler", None)
    given = {name: value for name, value in given.items() if value is not None}
    request = Request(**{name: given.pop(name) for name in Request._fields if name in given})
    _settle_model(given, compressing=request.action in ENCODING)
    if request.action != LIST:
        flags.from_environment(given, compressing=request.action in ENCODING)
    companions = [("the prior", given["prior"])] if "prior" in given else []
    companions += [("the old file", path) for path in given.get("patch_from", ())]
    request = request._replace(companions=tuple(companions))
    _check(request, files)
    try:
        options = Options.of(parameters=parameters, **given)
    except TdagzipError as error:  # The prior or the old file cannot be read.
        messages.fail(str(error))
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    # Neither is an error: `tar -I` gives the same flags both ways, and an alias gives them always.
    if request.action in ENCODING and given.keys() & {"memory_limit", "max_output"}:
        but = ", but only the decoding of an old file" if options.patch_from else ""
        messages.warn(f"--memory-limit and --max-output do not limit compression{but}")
    if request.action in (TEST, LIST) and request.remove:
        messages.warn("--rm removes nothing with -t or -l")
    if request.flush_timeout and request.action == COMPRESS and _writes_files(request, files):
        messages.warn("--flush-timeout saves nothing here: a file that is interrupted is removed")
    paths = files or (STANDARD_STREAM,)
    if request.action != LIST:  # A bad choice of kernel is reported once, not for each file.
        flags.kernel_in_use()
    module = "members" if request.members else _MODULES[request.action]
    with _executor(None if request.action == LIST else scheduler) as executor:
        run_all = import_module(f"tdagzip.cli.{module}").run_all
        succeeded = run_all(paths, request, replace(options, executor=executor))
    if not succeeded:
        raise SystemExit(1)


def _settle_model(given: dict[str, Any], *, compressing: bool) -> None:
    """Huffman codes alone mean the TDAG, as in the papers."""
    model = given.setdefault("model", "tdag" if given.get("coder") == "huffman" else "mix")
    if compressing and model != "mix" and ("level" in given or given["extreme"]):
        messages.warn(f"the {model} model ignores the level; only mix has levels")


def _writes_files(request: Request, files: tuple[str, ...]) -> bool:
    if request.output is None or request.output == STANDARD_STREAM:
        return request.derives_names and files not in ((), (STANDARD_STREAM,))
    return os.path.isfile(request.output) or not os.path.exists(request.output)


def _executor(scheduler: str | None) -> AbstractContextManager[Any]:
    if scheduler is None:
        return nullcontext()
    from tdagzip.cli.cluster import executor_at

    return executor_at(scheduler)


def _check(request: Request, files: tuple[str, ...]) -> None:
    named = request.output is not None
    decodes = request.action in (DECOMPRESS, TEST, EXTRACT)
    faults = {
        "-o needs a name.": request.output == "",
        "-c and -o cannot be used together.": named and request.stdout,
        "-o takes one input file.": named and (len(files) > 1 or request.recursive),
        "-o cannot be used with -t or -l.": named and request.action in (TEST, LIST),
        "--json needs -l.": request.json and request.action != LIST,
        "--recover needs -d or -t, or --extract.": request.recover and not decodes,
        "--fill needs --recover.": request.fill and not request.recover,
        "--members needs -l.": request.members and request.action != LIST,
        "--directory needs --extract.": request.directory is not None and request.action != EXTRACT,
        "--exclude needs --archive.": request.exclude and request.action != ARCHIVE,
    }
    for fault, applies in faults.items():
        if applies:
            raise click.UsageError(fault)
