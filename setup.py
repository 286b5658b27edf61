"""Builds the C extension and ships the samples. Everything else is declared in pyproject.toml."""

import os
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from glob import glob

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py

# A few files take most of the time, so more compilers would gain nothing.
MOST_JOBS = 4

EXTENSION = os.environ.get("TDAGZIP_EXTENSION") or "optional"
if EXTENSION not in ("optional", "required", "none"):
    sys.exit(f"TDAGZIP_EXTENSION must be optional, required or none, not {EXTENSION!r}")

# Such a Python has no stable ABI, and on Windows its headers must be told what it is.
FREE_THREADED = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))


class BuildWithCorpora(build_py):
    """Copies corpora/ into the package, where `tdagzip bench` looks for it.

    Mapping it in `package-dir` would make an editable install load an import hook at each start.
    """

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            self.copy_tree("corpora", os.path.join(self.build_lib, "tdagzip", "bench", "corpora"))


class BuildInParallel(build_ext):
    """Compiles several files at once. setuptools' own `--parallel` shares out whole extensions."""

    def build_extensions(self) -> None:
        compile_all = self.compiler.compile

        def compile_each(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(self.parallel or min(os.cpu_count() or 1, MOST_JOBS)) as pool:
                made = pool.map(lambda source: compile_all([source], **options), sources)
                return [path for paths in made for path in paths]

        if self.compiler.compiler_type == "unix":  # MSVC sets itself up in its first call.
            self.compiler.compile = compile_each
        super().build_extensions()


core = Extension(
    "tdagzip._native._core",
    sources=sorted(glob("tdagzip/**/*.c", recursive=True)),
    depends=sorted(glob("tdagzip/**/*.h", recursive=True)),
    include_dirs=["tdagzip"],
    define_macros=[("Py_GIL_DISABLED", "1") if FREE_THREADED else ("Py_LIMITED_API", "0x030B0000")],
    py_limited_api=not FREE_THREADED,
    # No -march: the vector code is chosen at run time, so one build suits every CPU.
    extra_compile_args=["/O2"] if sys.platform == "win32" else ["-O3", "-g0"],
    # Without a compiler, the Python definitions do the same work slowly.
    optional=EXTENSION == "optional",
)

setup(
    ext_modules=[] if EXTENSION == "none" else [core],
    cmdclass={"build_ext": BuildInParallel, "build_py": BuildWithCorpora},
    options={} if FREE_THREADED else {"bdist_wheel": {"py_limited_api": "cp311"}},
)
