import ast
import re
import subprocess
import sys
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import tdagzip
from tdagzip.methods.tree.transforms import TRANSFORMS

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
    {"models"},
    {"coders"},
    {"_native"},
    {"_crew", "_disk", "errors"},
]
ROW_OF = {place: row for row, places in enumerate(ROWS) for place in places}


def place_of(module):
    """A format's detect and encode modules belong to the encoder, wherever they lie."""
    name = [*module.split("."), TOP][1]
    if name in ("formats", "methods") and {"detect", "encode"} & set(module.split(".")[3:]):
        return "encoder"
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
    return circle_in(graph)


def circle_in(graph):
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


def includes():
    """The files that each C file includes, by their paths in the package."""
    found = {
        path.relative_to(PACKAGE): set(map(Path, re.findall('#include "(.*)"', path.read_text())))
        for path in PACKAGE.rglob("*.[ch]")
    }
    assert Path("_native/common.h") in found[Path("_native/bindings.h")]
    return found


def test_no_c_files_or_folders_include_each_other_in_a_circle():
    folders = {}
    for path, headers in includes().items():
        folders.setdefault(path.parent, set()).update(
            {one.parent for one in headers} - {path.parent}
        )
    assert circle_in(includes()) is None
    assert circle_in(folders) is None


def test_c_includes_point_down_the_layers():
    def row(path):
        return ROW_OF[place_of(".".join(["tdagzip", *path.with_suffix("").parts]))]

    pairs = [(path, header) for path, headers in includes().items() for header in headers]
    assert [pair for pair in pairs if row(pair[1]) < row(pair[0])] == []


def test_no_private_module_lies_loose_at_the_top():
    assert {path.stem for path in PACKAGE.glob("*.py")} == {"__init__", "__main__", "errors"}


def test_every_subpackage_has_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(ROW_OF)


@pytest.mark.parametrize(
    "source", ["import tdagzip.cli", "from tdagzip import compress", "from ..formats import x"]
)
def test_an_upward_import_is_noticed(source):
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


@pytest.mark.parametrize(
    "code",
    [
        "from tdagzip.cli import main; sys.argv[1:] = ['-t', *paths]; main()",
        "from tdagzip.cli import main; sys.argv[1:] = ['-lv', *paths]; main()",
        "import tdagzip; [tdagzip.open(path).read() for path in paths]",
    ],
)
def test_decoding_loads_no_module_of_the_encoder(code):
    golden = Path(__file__).parent / "golden"
    patterns = "tree-*.tdz", "far-*.tdz", "quick-*.tdz", "*-huffman.tdz", "mix-1-mixed.tdz"
    paths = [str(path) for pattern in patterns for path in golden.glob(pattern)]
    loaded = {name for name in modules_loaded_by(f"paths = {paths}; {code}") if "tdagzip." in name}
    assert {f"{row.parent}.{row.name}.decode" for row in TRANSFORMS} <= loaded
    assert {name for name in loaded if place_of(name) == "encoder"} == set()


def test_the_command_loads_nothing_heavy_for_a_small_input():
    # It is the installed command's own exit that must run the handler which reports them.
    loaded = modules_loaded_by("from _tdagzip_start import tdagzip; tdagzip('-ck')")
    assert "tdagzip._api.compressor" in loaded
    heavy = {"tqdm", "concurrent.futures", "tempfile", "importlib.metadata", "dahuffman", "difflib"}
    assert not loaded & heavy


def test_no_package_defines_a_name_that_importing_one_of_its_modules_would_replace():
    for path in Path(tdagzip.__file__).parent.rglob("__init__.py"):
        body = ast.parse(path.read_text("utf-8")).body
        names = {node.name for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)}
        assert not names & {one.stem for one in path.parent.iterdir()}, path
