import ast
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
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
    {"encoder"},
    {"container"},
    {"methods"},
    {"formats"},
    {"models", "coders"},
    {"_native"},
    {"_crew", "errors"},
]
ROW_OF = {place: row for row, places in enumerate(ROWS) for place in places}


def place_of(module):
    name = [*module.split("."), TOP][1]
    return name if name in ROW_OF else TOP


def imported_names(package, node):
    """The dotted name of everything that is imported under `node`."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        base = resolve_name("." * node.level + (node.module or ""), package)
        yield from (f"{base}.{alias.name}" for alias in node.names)
    for child in ast.iter_child_nodes(node):
        yield from imported_names(package, child)


def upward_imports(module, package, source):
    here = place_of(module)
    return [
        name
        for name in imported_names(package, ast.parse(source))
        if name.split(".")[0] == "tdagzip"
        and place_of(name) != here
        and ROW_OF[place_of(name)] <= ROW_OF[here]
    ]


def sources():
    """The source of each module, by its dotted path. A package's ends in __init__."""
    found = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path.read_bytes()
        for path in PACKAGE.rglob("*.py")
    }
    assert "tdagzip.methods.tree.__init__" in found
    return found


def test_imports_point_down_the_layers():
    faults = {
        module: found
        for module, source in sources().items()
        if (found := upward_imports(module, module.rpartition(".")[0], source))
    }
    assert faults == {}


class WithoutTypeChecking(ast.NodeTransformer):
    def visit_If(self, node):
        if ast.unparse(node.test) == "TYPE_CHECKING":
            node.body = []
        return self.generic_visit(node)


def a_circle(sources):
    """Some modules that import each other in a ring, if any do.

    Imports inside functions count. Loading a table's row by name, with `import_module`, does not.
    """
    paths = {path.removesuffix(".__init__"): path for path in sources}
    graph = {}
    for module, path in paths.items():
        tree = WithoutTypeChecking().visit(ast.parse(sources[path]))
        names = imported_names(path.rpartition(".")[0], tree)
        graph[module] = {name if name in paths else name.rpartition(".")[0] for name in names}
        graph[module].discard(module)
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return set(error.args[1])
    return None


def test_no_modules_import_each_other_in_a_circle():
    assert a_circle(sources()) is None


@pytest.mark.parametrize(
    ("source", "circle"),
    [
        ("def later():\n from . import a", {"p.a", "p.b"}),
        ("from p import name", {"p", "p.a", "p.b"}),
        ("if TYPE_CHECKING:\n import p.a", None),
    ],
)
def test_a_circle_is_noticed(source, circle):
    others = {"p.__init__": "import p.a", "p.a": "from p.b import name"}
    assert a_circle(others | {"p.b": source}) == circle


def test_no_private_module_lies_loose_at_the_top():
    assert {path.stem for path in PACKAGE.glob("*.py")} == {"__init__", "__main__", "errors"}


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
