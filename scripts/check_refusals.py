"""Build an earlier commit, and show it each golden file that it lacks.

It must decode the file to the right bytes, or refuse it as unsupported. If it calls the file
damaged, its users would throw away good data when all they need is a newer tdagzip.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import venv
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
GOLDEN = Path("tests", "golden")


def git(*words: str) -> bytes:
    return subprocess.run(["git", *words], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def lacking(folder: Path, source: Path) -> Iterator[tuple[Path, dict[str, Any]]]:
    """Each good file that is listed in `folder` here and absent from `source`, with its entry."""
    for name, entry in json.loads((ROOT / folder / "expected.json").read_bytes()).items():
        if "error" not in entry and not (source / folder / name).exists():
            yield ROOT / folder / name, entry


def read_compressed(path: Path, entry: dict[str, Any], scratch: Path) -> None:
    """Raise what the library does, once the command is seen to say the same."""
    import tdagzip

    needs = {}
    if "prior" in entry:
        needs["prior"] = path.with_name(entry["prior"])
    if "patch_from" in entry:
        needs["patch_from"] = scratch
        scratch.write_bytes(path.with_name(entry["patch_from"]).read_bytes() * entry["repeated"])
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in needs.items()]
    command = [sys.executable, "-P", "-m", "tdagzip", "-dc", *flags, path]
    done = subprocess.run(command, capture_output=True)
    try:
        data = tdagzip.decompress(path.read_bytes(), **needs)
    except tdagzip.UnsupportedError as error:
        if done.returncode != 1 or str(error) not in done.stderr.decode():
            raise ValueError(f"the command says {done.stderr!r}") from error
        raise
    if hashlib.sha256(data).hexdigest() != entry["sha256"] or done.stdout != data:
        raise ValueError("wrong bytes")


def read_model(path: Path, entry: dict[str, Any]) -> None:
    import tdagzip

    getattr(tdagzip, entry["class"]).load(path)


def try_installed(source: Path) -> int:
    """Return how many files the tdagzip that this Python has gets wrong."""
    import tdagzip

    readers: dict[Path, Callable[[Path, dict[str, Any]], None]] = {
        GOLDEN: partial(read_compressed, scratch=source / "old-file"),
        GOLDEN / "models": read_model,
    }
    faults = 0
    for folder, read in readers.items():
        for path, entry in lacking(folder, source):
            try:
                read(path, entry)
                outcome = "read"
            except tdagzip.UnsupportedError as error:
                outcome = f"refused: {error}"
            except Exception as error:
                outcome, faults = f"FAULT: {error!r}", faults + 1
            print(f"{path.name}: {outcome}")
    return faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    name = git("rev-parse", "--verify", parser.parse_args().commit + "^{commit}").decode().strip()
    folder = ROOT / "build" / "releases" / name[:12]
    source, environment, built = folder / "source", folder / "venv", folder / "built"
    if Path(sys.prefix) == environment:
        sys.exit("check_refusals: see each FAULT above" if try_installed(source) else 0)
    python = environment / "bin" / "python"
    variables = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    if not built.exists():
        source.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x"], input=git("archive", name), cwd=source, check=True)
        venv.create(environment, clear=True, with_pip=True)
        install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", source]
        subprocess.run(install, env=variables | {"TDAGZIP_EXTENSION": "required"}, check=True)
        built.touch()
    sys.exit(subprocess.run([python, "-P", __file__, name], env=variables).returncode)


if __name__ == "__main__":
    main()
