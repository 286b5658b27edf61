"""Runs the native libFuzzer targets, and measures how much of the C their corpus reaches."""

import argparse
import contextlib
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
import calls
import logs
import recording

ROOT = Path(__file__).resolve().parents[3]
SHORT_RUNS = 300
FLAGS = [
    f"-max_len={recording.LONGEST}",
    "-timeout=120",
    "-rss_limit_mb=4096",
    "-malloc_limit_mb=99999",
    "-entropic_scale_per_exec_time=1",
    "-detect_leaks=0",
    "-print_final_stats=1",
]


def environment(target):
    return os.environ | {
        "FUZZ_FUNCTIONS": calls.TARGETS[target],
        # Large tables are refused, which saves time and tries each path for a lack of memory.
        "ASAN_OPTIONS": "detect_leaks=0:allocator_may_return_null=1:max_allocation_size_mb=24"
        ":malloc_context_size=2:quarantine_size_mb=64",
        "UBSAN_OPTIONS": "print_stacktrace=1",
        "PYTHONMALLOC": "malloc",
        "PYTHONHOME": sys.base_prefix,
    }


def fuzz(target, folder, corpus, seconds):
    """Return whether the target passed. With no `seconds`, the run is short and seeded."""
    limits = [] if seconds else ["-seed=1", "-reload=0", f"-runs={SHORT_RUNS}"]
    flags = [*FLAGS, *limits, f"-artifact_prefix={folder}/{target}-", corpus / target]
    log = folder / f"native-{target}.log"
    with log.open("w") as file:
        child = subprocess.Popen(
            [folder / "native", *flags], env=environment(target), stdout=file, stderr=file
        )
        while seconds and child.poll() is None and _cpu_seconds(child.pid) < seconds:
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.wait(5)
        if seconds:
            child.send_signal(signal.SIGUSR1)  # libFuzzer then ends as if its time were up.
        child.wait()
    return logs.passed(target, log, child.returncode)


def _cpu_seconds(process):
    fields = Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def cover(folder, corpus):
    """Print the share of each C file's lines that the corpus reaches."""
    program, merged = folder / "covered", folder / "native.profdata"
    for target in calls.TARGETS:
        settings = environment(target) | {"LLVM_PROFILE_FILE": f"{folder}/{target}.profraw"}
        command = [program, *FLAGS, "-runs=0", corpus / target]
        subprocess.run(command, env=settings, capture_output=True, check=True)
    profiles = [folder / f"{target}.profraw" for target in calls.TARGETS]
    subprocess.run(["llvm-profdata", "merge", "-o", merged, *profiles], check=True)
    report = ["llvm-cov", "report", program, f"-instr-profile={merged}", "-show-region-summary=0"]
    subprocess.run([*report, "-show-branch-summary=0", ROOT / "tdagzip"], check=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the programs are")
    parser.add_argument("targets", nargs="*", help=f"some of: {', '.join(calls.TARGETS)}")
    parser.add_argument("--seconds", type=int, help="of CPU time for each target of a long run")
    parser.add_argument("--jobs", type=int, default=1, help="targets to run at once")
    parser.add_argument("--coverage", action="store_true", help="measure the long runs' corpus")
    parser.add_argument("--replay", type=Path, help="run one saved input, named TARGET-...")
    options = parser.parse_intermixed_args()
    folder, targets = options.folder.resolve(), options.targets or list(calls.TARGETS)
    if options.replay:
        settings = environment(options.replay.name.partition("-")[0])
        return subprocess.call([folder / "native", *FLAGS, options.replay], env=settings)
    if unknown := set(targets) - set(calls.TARGETS):
        parser.error(f"no such target: {', '.join(sorted(unknown))}")
    corpus = folder / "native-corpus"
    if options.coverage:
        return cover(folder, corpus)
    if not options.seconds:
        shutil.rmtree(corpus := folder / "native-short", ignore_errors=True)
    if not corpus.exists():
        recording.record(corpus)
    with ThreadPoolExecutor(options.jobs) as pool:
        passed = list(pool.map(lambda one: fuzz(one, folder, corpus, options.seconds), targets))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
