import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import tdagzip

PACKAGE = Path(tdagzip.__file__).parent
TOP = "(top)"
# A module may import from its own place, or from a later row.
ROWS = [
    {"__main__"},
    {"cli"},
    {"bench", "apps", "integrations"},
    {TOP},
    {"_api"},
    {"format"},
    {"planning"},
    {"methods"},
    {"transforms"},
    {"models", "coders"},
    {"_native"},
    {"errors"},
]
ROW_OF = {place: row for row, places in enumerate(ROWS) for place in places}


def place_of(module):
    name = [*module.split("."), TOP][1]
    return name if name in ROW_OF else TOP


def upward_imports(module, package, source):
    imported = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            imported += [f"{base}.{alias.name}" for alias in node.names]
    here = place_of(module)
    return [
        name
        for name in imported
        if name.split(".")[0] == "tdagzip"
        and place_of(name) != here
        and ROW_OF[place_of(name)] <= ROW_OF[here]
    ]


def test_imports_point_down_the_layers():
    faults = {}
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        if found := upward_imports(".".join(parts), ".".join(parts[:-1]), path.read_bytes()):
            faults[path.name] = found
    assert faults == {}


def test_every_subpackage_has_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(ROW_OF)


@pytest.mark.parametrize(
    "source", ["import tdagzip.cli", "from tdagzip import compress", "from ..coders import x"]
)
def test_an_upward_or_sideways_import_is_noticed(source):
    assert len(upward_imports("tdagzip.models.m", "tdagzip.models", source)) == 1


def modules_loaded_by(code):
    script = (
        "import atexit, sys; before = set(sys.modules)\n"
        f"atexit.register(lambda: print(*set(sys.modules) - before, file=sys.stderr))\n{code}"
    )
    result = subprocess.run(
        [sys.executable, "-c", script], input=b"small " * 200, capture_output=True, check=True
    )
    return set(result.stderr.decode().split())


def test_importing_the_package_loads_only_its_errors():
    aliases = {"__future__", "tdagzip._prior"}
    assert modules_loaded_by("import tdagzip") - aliases == {"tdagzip", "tdagzip.errors"}


def test_the_command_loads_nothing_heavy_for_a_small_input():
    loaded = modules_loaded_by("from tdagzip.cli import main; main()")
    assert "tdagzip._api.compressor" in loaded
    heavy = {"tqdm", "concurrent.futures", "tempfile", "importlib.metadata", "dahuffman"}
    assert not loaded & heavy
