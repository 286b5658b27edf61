"""Fuzzes each target in a process of its own. `make fuzz` builds the extension and runs this."""

import argparse
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import logs

from tdagzip.methods.tree.transforms import TRANSFORMS

# Each target, and how many inputs it tries in the short run.
SHORT_RUNS = {
    "frames": 400,
    "tree": 500,
    "first_layout": 300,
    "tdag": 600,
    "blended": 600,
    "alz": 600,
    "definitions": 600,
    "baselines": 400,
    "round_trip": 100,
    "recipes": 200,
    "priors": 200,
    "parity": 100,
    "listing": 600,
    "walker": 600,
    **{f"apply_{one.name}": 200 for one in TRANSFORMS if not one.retired},
    **{f"undo_{one.name}": 200 for one in TRANSFORMS},
    **{f"detect_{one.name}": 100 for one in TRANSFORMS if one.unpacks and not one.retired},
}


def environment(folder):
    site = Path(importlib.util.find_spec("atheris").origin).parent.parent
    return os.environ | {
        "FUZZ_EXTENSION": str(folder / "_core.so"),
        "LD_PRELOAD": str(site / "asan_with_fuzzer.so"),
        # Python frees little at its exit, so leaks are left to the limit on resident memory.
        "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=2:quarantine_size_mb=64",
        "UBSAN_OPTIONS": "print_stacktrace=1",
        "PYTHONMALLOC": "malloc",
        "PYTHONHASHSEED": "0",
    }


def command(target, *arguments):
    worker = Path(__file__).with_name("worker.py")
    return [sys.executable, worker, target, "-timeout=120", "-rss_limit_mb=2048", *arguments]


def fuzz(target, folder, seconds):
    """Return whether the target passed. With no `seconds`, the run is short and seeded."""
    corpus = folder / ("corpus" if seconds else "short") / target
    if seconds:
        limits = [f"-max_total_time={seconds}"]
    else:
        shutil.rmtree(corpus, ignore_errors=True)
        limits = ["-seed=1", "-reload=0", f"-runs={SHORT_RUNS[target]}"]
    corpus.mkdir(parents=True, exist_ok=True)
    flags = [*limits, "-print_final_stats=1", f"-artifact_prefix={folder}/{target}-", corpus]
    log = folder / f"{target}.log"
    with log.open("w") as file:
        done = subprocess.run(
            command(target, *flags), env=environment(folder), stdout=file, stderr=file
        )
    return logs.passed(target, log, done.returncode)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the sanitized extension is")
    parser.add_argument("targets", nargs="*", help=f"some of: {', '.join(SHORT_RUNS)}")
    parser.add_argument("--seconds", type=int, help="of a long run, for all the targets together")
    parser.add_argument("--replay", type=Path, help="run one saved input, named TARGET-...")
    options = parser.parse_intermixed_args()
    folder, targets = options.folder.resolve(), options.targets or list(SHORT_RUNS)
    if options.replay:
        target = options.replay.name.partition("-")[0]
        return subprocess.call(command(target, options.replay), env=environment(folder))
    if unknown := set(targets) - set(SHORT_RUNS):
        parser.error(f"no such target: {', '.join(sorted(unknown))}")
    each = options.seconds and max(options.seconds // len(targets), 1)
    passed = [fuzz(target, folder, each) for target in targets]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
