"""Programs written against any release keep working.

interface.json holds what `describe` and `flags` gave on the first release, for the names in its
`__all__` and the import paths in its manual. Each later file has what a release added, as running
this module prints it. Things may be added, but nothing there may change.
"""

import inspect
import json
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest

import tdagzip
from tdagzip.cli.program import every_form

RELEASES = [json.loads(path.read_text()) for path in Path(__file__).parent.glob("interface*.json")]
NAMES = sorted((pair for one in RELEASES for pair in one["names"].items()), key=lambda one: one[0])
FLAGS = {(form, flag) for one in RELEASES for form in one["flags"] for flag in one["flags"][form]}
UNPROMISED = {"make_child"}  # It serves the compressor, and is not in the manual.
EXTRAS = ("fsspec", "numcodecs", "zarr")


def parameters(function):
    """Each as its name, its kind and its default. An empty default means that it is required."""
    return [
        [one.name, one.kind.name, "" if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
    ]


def describe(thing):
    """The public bases, and the parameters of each method. Other members have None."""
    if not inspect.isclass(thing):
        return {"bases": [], "members": {"": parameters(thing)} if callable(thing) else {}}
    members = {}
    for base in reversed(thing.__mro__):
        for name in vars(base) if base.__module__.startswith("tdagzip") else ():
            if not name.startswith("_") or name in (
                "__init__",
                "__enter__",
                "__len__",
                "__bytes__",
            ):
                member = getattr(thing, name)
                is_method = inspect.isfunction(member) or inspect.ismethod(member)
                members[name] = parameters(member) if is_method else None
    bases = [base for base in thing.__mro__[1:-1] if not base.__name__.startswith("_")]
    promised = {name: found for name, found in members.items() if name not in UNPROMISED}
    return {"bases": [base.__name__ for base in bases], "members": promised}


def flags():
    """Those of each form of the command."""
    return {
        form: sorted(
            flag
            for one in ctx.command.params
            for flag in one.opts + one.secondary_opts
            if flag[0] == "-"
        )
        for form, ctx in every_form().items()
    }


def accepts_old_calls(old, new):
    """Whether the old parameters are as they were, and any new ones can be left out."""
    positional = [one for one in old if one[1].startswith("POSITIONAL")]
    added = [one for one in new if one not in old]
    return (
        new[: len(positional)] == positional
        and all(one in new for one in old)
        and all(default or kind.startswith("VAR_") for _, kind, default in added)
    )


@pytest.mark.parametrize(("path", "old"), NAMES, ids=[path for path, _ in NAMES])
def test_a_public_name_is_where_it_was_and_takes_the_same_arguments(path, old, needs):
    module, name = path.rsplit(".", 1)
    if (extra := module.rpartition(".")[2]) in EXTRAS:
        needs(extra, found=find_spec(extra) is not None)
    new = describe(getattr(import_module(module), name))
    assert set(old["bases"]) <= set(new["bases"])
    assert set(old["members"]) <= set(new["members"])
    methods = {member: found for member, found in old["members"].items() if found is not None}
    broken = [one for one in methods if not accepts_old_calls(methods[one], new["members"][one])]
    assert broken == []


def test_a_star_import_still_gives_every_name():
    names = {}
    exec("from tdagzip import *", names)
    old = {path.split(".")[1] for path, _ in NAMES if path.count(".") == 1}
    assert old - set(names) == {"__version__"}


def test_every_command_still_has_its_flags():
    assert {(form, flag) for form, found in flags().items() for flag in found} >= FLAGS


@pytest.mark.parametrize(
    ("new", "accepts"),
    [
        (lambda a, b=1, more=0, *, c=2, most=0: 0, True),
        (lambda a, more=0, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=3: 0, False),
        (lambda a, b=1, *, c=2, needed: 0, False),
        (lambda a, b=1: 0, False),
    ],
)
def test_a_change_that_breaks_callers_is_told_from_one_that_does_not(new, accepts):
    assert accepts_old_calls(parameters(lambda a, b=1, *, c=2: 0), parameters(new)) == accepts


def unpinned():
    """The text of a file like interface.json, with what those that exist do not have."""
    paths = {path for path, _ in NAMES} | {f"tdagzip.{name}" for name in tdagzip.__all__}
    names = {}
    for path in sorted(paths):
        module, name = path.rsplit(".", 1)
        if (path, found := describe(getattr(import_module(module), name))) not in NAMES:
            names[path] = found
    forms = {
        form: new
        for form, found in flags().items()
        if (new := [flag for flag in found if (form, flag) not in FLAGS])
    }
    parts = (
        f'  "{part}": {{\n'
        + ",\n".join(f"    {json.dumps(key)}: {json.dumps(rows[key])}" for key in rows)
        + "\n  }"
        for part, rows in (("names", names), ("flags", forms))
    )
    return "{\n" + ",\n".join(parts) + "\n}"


if __name__ == "__main__":
    print(unpinned())
