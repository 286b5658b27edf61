"""Builds the C extension and ships the samples. Everything else is declared in pyproject.toml."""

import os
import sys
from glob import glob

from setuptools import Extension, setup
from setuptools.command.build_py import build_py


class BuildWithCorpora(build_py):
    """Copies corpora/ into the package, where `tdagzip bench` looks for it.

    Mapping it in `package-dir` would make an editable install load an import hook at each start.
    """

    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            self.copy_tree("corpora", os.path.join(self.build_lib, "tdagzip", "bench", "corpora"))


core = Extension(
    "tdagzip._native._core",
    sources=sorted(glob("tdagzip/_native/*.c")),
    depends=sorted(glob("tdagzip/_native/*.h")),
    define_macros=[("Py_LIMITED_API", "0x030B0000")],
    py_limited_api=True,
    # No -march: the vector code is chosen at run time, so one build suits every CPU.
    extra_compile_args=["/O2" if sys.platform == "win32" else "-O3"],
    # Without a compiler, the Python definitions do the same work slowly.
    optional=True,
)

setup(
    ext_modules=[core],
    cmdclass={"build_py": BuildWithCorpora},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
