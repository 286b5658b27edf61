"""Builds the C extension. Everything else is declared in pyproject.toml."""

import sys
from glob import glob

from setuptools import Extension, setup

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

setup(ext_modules=[core], options={"bdist_wheel": {"py_limited_api": "cp311"}})
