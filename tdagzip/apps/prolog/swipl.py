"""Runs SWI-Prolog, a fresh process for each job. See pl/driver.pl for the other side."""

import json
import os
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tdagzip.errors import TdagzipError

DEFAULT_LIMIT = 1_000_000
# For what no count of inferences can stop, such as sleep/1 or a loop that catches everything.
_SECONDS_FOR_DEFAULT_LIMIT = 120
_DRIVER = Path(__file__).with_name("pl") / "driver.pl"


class PrologError(TdagzipError):
    """The program or a query could not be read or run."""


@dataclass(frozen=True)
class Workload:
    """A program's text and its queries, with the names that messages give them."""

    program: str
    queries: str
    program_name: str = "program"
    queries_name: str = "queries"
    folder: str | None = None  # Where the program looks for other files.
    limit: int = DEFAULT_LIMIT  # Inferences for all the answers to one query.
    skipped: tuple[int, ...] = ()  # The indexes of queries whose cost is not measured.


def ask(task: str, workload: Workload, rival: str = "", **details: object) -> dict[str, Any]:
    """The reply to one job. Its "trace" has the lines that pl/counting.pl wrote, if any.

    `rival` is the text of a second program, to time beside the first.
    """
    swipl = shutil.which("swipl")
    if swipl is None:
        raise PrologError(
            "SWI-Prolog (swipl) is not installed; get it with 'apt install swi-prolog-nox', "
            "'brew install swi-prolog', or from https://www.swi-prolog.org"
        )
    seconds = _SECONDS_FOR_DEFAULT_LIMIT * min(max(1, workload.limit // DEFAULT_LIMIT), 1000)
    with tempfile.TemporaryDirectory(prefix="tdagzip-") as folder:
        texts = {"program": workload.program, "queries": workload.queries, "rival": rival}
        paths = {name: Path(folder, name) for name in [*texts, "trace", "reply"]}
        for name, text in (texts | {"trace": ""}).items():
            paths[name].write_bytes(text.encode())
        job = Path(folder, "job")
        request = {"task": task, "limit": workload.limit, "skipped": workload.skipped}
        request |= details | paths
        job.write_text(json.dumps(request, default=str, ensure_ascii=False), "utf-8")
        try:
            done = subprocess.run(
                [os.path.abspath(swipl), "-q", "-f", "none", "-g", "tdagzip_driver:main", _DRIVER],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                cwd=workload.folder or folder,
                env=os.environ | {"TDAGZIP_JOB": str(job), "LC_ALL": "C.UTF-8"},
                timeout=seconds,
            )
            reply: dict[str, Any] = json.loads(paths["reply"].read_bytes(), strict=False)
        except subprocess.TimeoutExpired:
            raise PrologError(
                f"{workload.program_name}: did not end within {seconds} s; --limit allows more"
            ) from None
        except (OSError, ValueError) as error:
            if isinstance(error, OSError) and error.filename != str(paths["reply"]):
                raise PrologError(f"cannot run {swipl}: {error.strerror}") from None
            said = " ".join(done.stderr.decode(errors="replace").split())[:200]
            cause = said or f"status {done.returncode}"
            raise PrologError(f"{workload.program_name}: swipl gave no result ({cause})") from None
        if "error" in reply:
            names = {"program": workload.program_name, "queries": workload.queries_name}
            line = f":{reply['line']}" if reply["line"] else ""
            raise PrologError(f"{names.get(reply['file'], reply['file'])}{line}: {reply['error']}")
        return reply | {"trace": paths["trace"].read_text().splitlines()}
