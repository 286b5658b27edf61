"""Install tdagzip into a clean environment outside the checkout, and try it there.

Name one or more ways:

  wheel      the wheel that is built from the sdist
  sdist      the sdist itself
  git        the last commit, by `pip install git+file://...`
  installed  install nothing, and try the tdagzip that this Python has
"""

import argparse
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import venv
from importlib import metadata, resources
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# An old egg-info lists files, and would hide their absence from MANIFEST.in.
LEFTOVERS = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__", "*.so")


def require(holds: object, fault: str) -> None:
    if not holds:
        sys.exit(f"check_package: {fault}")


def run(*command: str | Path, folder: Path) -> str:
    """Return a command's output, which is shown only if it fails."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    words = " ".join(map(str, command))
    require(done.returncode == 0, f"`{words}` failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def try_installed(folder: Path) -> str:
    """Return the version line of the installed command, once it has passed."""
    package = Path(str(resources.files("tdagzip")))
    require(package.is_relative_to(sys.prefix), f"{package} is not in this environment")
    shipped = "py.typed _native/_core.pyi apps/prolog/pl/driver.pl methods/mix/start-1.bin"
    for name in shipped.split():
        require((package / name).is_file(), f"{name} is missing")
    groups = {point.group for point in metadata.distribution("tdagzip").entry_points}
    require({"numcodecs.codecs", "zarr.codecs"} <= groups, "a codec's entry point is missing")

    command = Path(sysconfig.get_path("scripts"), "tdagzip")
    version = run(command, "--version", folder=folder).strip()
    require("kernel: python" not in version, "the C extension is not in use")
    as_module = run(sys.executable, "-m", "tdagzip", "--version", folder=folder).strip()
    require(as_module == version, f"`python -m tdagzip --version` says {as_module!r}")

    sample = b"".join(path.read_bytes() for path in sorted(package.rglob("*.py")))
    (folder / "sample").write_bytes(sample)
    run(command, "compress", "sample", folder=folder)
    run(command, "decompress", "sample.tdz", "-o", "restored", folder=folder)
    require((folder / "sample.tdz").stat().st_size < len(sample) / 2, "the sample hardly shrank")
    require((folder / "restored").read_bytes() == sample, "the sample came back changed")
    cat = run(command.with_name("tdzcat"), "sample.tdz", folder=folder)
    require(cat.splitlines()[:9] == sample.decode().splitlines()[:9], "tdzcat gave other text")
    require("%" in run(command, "bench", folder=folder), "bench printed no table")
    return version


def make_installable(way: str, folder: Path) -> str | Path:
    """Return what to give to pip."""
    if way == "git":
        return f"git+{ROOT.as_uri()}"
    source = shutil.copytree(ROOT, folder / "source", ignore=LEFTOVERS)
    # With no flag, `build` makes the sdist, and then the wheel from that.
    only = ["--sdist"] if way == "sdist" else []
    run(sys.executable, "-m", "build", *only, "--outdir", "dist", source, folder=folder)
    shutil.rmtree(source)
    (made,) = folder.glob("dist/*.tar.gz" if way == "sdist" else "dist/*.whl")
    require(way == "sdist" or "-cp311-abi3-" in made.name, f"{made.name} is not for the stable ABI")
    return made


def install_and_try(way: str, folder: Path) -> str:
    installable = make_installable(way, folder)
    venv.create(folder / "venv", with_pip=True, symlinks=os.name != "nt")
    python = folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    run(python, "-m", "pip", "install", installable, folder=folder)
    return run(python, __file__, "installed", folder=folder).partition(": ")[2].strip()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("ways", nargs="+", choices=["wheel", "sdist", "git", "installed"])
    for way in parser.parse_args().ways:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            version = try_installed(folder) if way == "installed" else install_and_try(way, folder)
        print(f"{way}: {version}", flush=True)


if __name__ == "__main__":
    main()
