"""Runs the golden files and the command's main tests on other platforms, all from Linux x86-64.

Each platform is set up once, in build/platforms. The package is built again at every run.
"""

import argparse
import os
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "build" / "platforms"
OLDEST, NEWEST, FREE_THREADED = "3.11", "3.15", "3.14"
# The Python kernel is the same everywhere, and would take an hour under emulation.
MAIN_TESTS = ["tests/golden", "tests/cli/test_everywhere.py", "-k", "not python"]
LIBRARY_TESTS = ["tests/integrations", "tests/api/test_buffers.py", "tests/bench/test_plot.py"]
TESTERS = ["pytest", "hypothesis"]
EXTRAS = "plot,dask,fsspec,numcodecs,zarr"

Command = list[str | Path]


class MissingError(Exception):
    """This machine lacks a program that we cannot install."""


def call(*command: str | Path, **settings: str) -> str:
    """Return a command's output. Only a failure is shown."""
    done = subprocess.run(
        command,
        cwd=FOLDER,
        env=os.environ | settings,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        print(done.stdout[-20_000:], done.stderr[-5000:], sep="\n")
    done.check_returncode()
    return done.stdout


def require(program: str, packages: str) -> None:
    """As root on Debian, install what is missing."""
    if not shutil.which(program) and packages and shutil.which("apt-get") and not os.geteuid():
        call("apt-get", "update")
        call("apt-get", "install", "-y", *packages.split(), DEBIAN_FRONTEND="noninteractive")
    if not shutil.which(program):
        how = f"apt-get install {packages}" if packages else "see its own manual"
        raise MissingError(f"{program} is missing ({how})")


def conda(name: str, *packages: str, platform: str = "linux-64") -> Path:
    """A folder with these packages of conda-forge."""
    if not (done := FOLDER / name / "complete").exists():
        require("micromamba", "")
        shutil.rmtree(done.parent, ignore_errors=True)
        where = (
            "-p",
            done.parent,
            "--platform",
            platform,
            "--override-channels",
            "-c",
            "conda-forge",
        )
        call("micromamba", "create", "-y", *where, *packages)
        done.touch()
    return done.parent


@cache
def tools() -> Path:
    """The folder of uv, which installs for any platform, and of the builders."""
    call(sys.executable, "-m", "venv", FOLDER / "tools")
    call(FOLDER / "tools/bin/pip", "install", "uv", "build", "ziglang")
    return FOLDER / "tools/bin"


def install(*arguments: str | Path) -> None:
    call(tools() / "uv", "pip", "install", "--reinstall-package=tdagzip", *arguments)


@cache
def package(ending: str) -> Path:
    """The sdist, or the wheel for the stable ABI that is built from it."""
    if ending == ".whl":
        call(tools() / "pip", "wheel", "--no-deps", "-w", "dist", package(".tar.gz"))
    else:
        shutil.rmtree(FOLDER / "dist", ignore_errors=True)
        call(tools() / "python", "-m", "build", "--sdist", "--outdir", "dist", ROOT)
    return next(FOLDER.glob(f"dist/*{ending}"))


def test(python: Command, kernel: str, *more: str, **settings: str) -> str:
    """Run the tests on the installed package, and return their summary."""
    paths = [
        os.path.relpath(ROOT / one, FOLDER) if "/" in one else one for one in (*more, *MAIN_TESTS)
    ]
    pytest = "-m", "pytest", "-q", "-p", "no:cacheprovider"
    return call(*python, *pytest, *paths, EXPECTED_KERNEL=kernel, **settings).splitlines()[-1]


def native(name: str, release: str, ending: str = ".whl") -> str:
    python = conda(name, release) / "bin/python"
    install("--python", python, package(ending), *TESTERS)
    return test([python], "avx2")


def lowest() -> str:
    python = conda("lowest", f"python={OLDEST}") / "bin/python"
    least = "--python", python, "--resolution=lowest-direct", "--only-binary=numpy,pandas"
    install(*least, "-r", ROOT / "pyproject.toml", *(f"--extra={one}" for one in EXTRAS.split(",")))
    install(
        "--python", python, package(".whl"), *TESTERS, "aiohttp", "requests", "pandas<3", "pyarrow"
    )
    return test([python], "avx2", *LIBRARY_TESTS)


def crossed(site: Path, platform: str, version: str, name: str, *compiler: str | Path) -> None:
    """Put the package in `site`, with an extension called `name` for another platform."""
    target = "--target", site, "--python-platform", platform, "--python-version", version
    install("--python", sys.executable, *target, "-r", ROOT / "pyproject.toml", *TESTERS)
    shutil.rmtree(site / "tdagzip", ignore_errors=True)
    with zipfile.ZipFile(package(".whl")) as wheel:
        wheel.extractall(site, [one for one in wheel.namelist() if not one.endswith(".so")])
    sources = sorted(ROOT.glob("tdagzip/**/*.c"))
    flags = "-shared", "-O2", "-Wall", "-DPy_LIMITED_API=0x030B0000", f"-I{ROOT}/tdagzip"
    call(*compiler[:3], *flags, *sources, *compiler[3:], "-o", site / "tdagzip/_native" / name)


def windows() -> str:
    require("wine", "wine wine64")
    home = conda("windows", f"python={OLDEST}", platform="win-64")
    zig = tools() / "python", "-mziglang", "cc", "-target", "x86_64-windows-gnu"
    libraries = f"-I{home}/include", f"-L{home}/libs", "-lpython3"
    crossed(home / "Lib/site-packages", "windows", OLDEST, "_core.pyd", *zig, *libraries)
    settings = {"WINEPREFIX": f"{FOLDER}/wine", "WINEDEBUG": "-all"}
    return test(["wine", home / "python.exe"], "avx2", **settings)


@cache
def arm64_python() -> Path:
    """A script that stands for the emulated Python, as the tests start it again."""
    require("qemu-aarch64", "qemu-user")
    require("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu libc6-dev-arm64-cross")
    home = conda("arm64", "python=3.12", platform="linux-aarch64")
    gcc = "aarch64-linux-gnu-gcc", "-fPIC", f"-I{home}/include/python3.12"
    crossed(
        home / "lib/python3.12/site-packages",
        "aarch64-manylinux_2_28",
        "3.12",
        "_core.abi3.so",
        *gcc,
    )
    script, emulator = home / "bin/emulated", "qemu-aarch64 -L /usr/aarch64-linux-gnu"
    script.write_text(f'#!/bin/sh\nexec {emulator} -0 "$0" "${{0%/*}}/python3.12" "$@"\n')
    script.chmod(0o755)
    return script


def corpus() -> str:
    """Replay the native fuzz targets' corpus. NEON and portable C must answer as AVX2 does."""
    if not (inputs := ROOT / "build/fuzz/native-corpus").exists():
        raise MissingError("the corpus is missing (make fuzz-native)")
    replay = ROOT / "tests/fuzz/native/calls.py", inputs
    pythons = {"avx2": sys.executable, "portable": sys.executable, "neon": arm64_python()}
    ours, *others = (call(one, *replay, TDAGZIP_KERNEL=name) for name, one in pythons.items())
    if differing := {line for one in others for line in {*one.splitlines()} ^ {*ours.splitlines()}}:
        print(*sorted(differing), sep="\n")
        raise subprocess.CalledProcessError(1, "the comparison")
    return f"{len(ours.splitlines()):,} inputs gave the same results on {', '.join(pythons)}"


PLATFORMS: dict[str, Callable[[], str]] = {
    "oldest": lambda: native("oldest", f"python={OLDEST}"),
    "newest": lambda: native("newest", f"python={NEWEST}"),
    "free-threaded": lambda: native("free", f"python-freethreading={FREE_THREADED}", ".tar.gz"),
    "lowest": lowest,
    "windows": windows,
    "arm64": lambda: test([arm64_python()], "neon"),
}


def main() -> int:
    jobs = PLATFORMS | {"corpus": corpus}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"some of: {', '.join(jobs)}")
    names = parser.parse_args().names or list(PLATFORMS)
    if unknown := set(names) - set(jobs):
        parser.error(f"no such platform: {', '.join(sorted(unknown))}")
    FOLDER.mkdir(parents=True, exist_ok=True)
    failed = False
    for name in names:
        try:
            print(f"{name}: {jobs[name]()}", flush=True)
        except (MissingError, subprocess.CalledProcessError) as error:
            print(
                f"{name}: FAILED: {error if isinstance(error, MissingError) else 'see above'}",
                flush=True,
            )
            failed = True
    return failed


if __name__ == "__main__":
    sys.exit(main())
