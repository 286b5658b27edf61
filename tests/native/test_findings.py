"""Calls at which the native fuzz targets once failed."""

import runpy
from pathlib import Path

import pytest

from tdagzip import CorruptError, _native
from tdagzip.formats.numbers.form import Form
from tdagzip.methods.pictures import PictureModel


@pytest.fixture
def core(needs):
    needs("the C extension", found=len(_native.kernels()) > 1)
    return _native.core


def test_every_function_is_in_one_target(core):
    targets = runpy.run_path(Path(__file__).parents[1] / "fuzz/native/calls.py")["TARGETS"]
    names = [name for name in dir(core) if not name.startswith("_") and name != "kernels"]
    assert sorted(" ".join(targets.values()).split()) == names


def test_a_number_that_is_refused_is_not_computed_with(core):
    with pytest.raises(ValueError, match="number 5 is out of range"):
        core.samples(b"", [1, 0, 0, 0, 8, 1 << 62], False)


def test_a_failed_conversion_does_not_pass_for_minus_one(core):
    numbers = Form("int16", across=1).numbers()
    for place in range(len(numbers)):
        with pytest.raises(OverflowError):
            core.numbers_encode([*numbers[:place], 1 << 63, *numbers[place + 1 :]], b"", 9)


@pytest.mark.parametrize(("height", "nodes"), [(0, 9999), (256, 9999), (9, 256), (9, 1 << 25)])
def test_a_tdag_that_its_arrays_cannot_hold_is_refused(core, height, nodes):
    with pytest.raises(CorruptError):
        core.paper_decode("tdag", True, [height, 0, 10, 2, 1, 1, nodes, 0, 0], bytes(999), 999)


@pytest.mark.parametrize(("field", "copies"), [("selectors", 0), ("selectors", 2), ("contexts", 2)])
def test_a_recipe_for_which_a_picture_has_no_keys_is_refused(core, field, copies):
    model = PictureModel(subject=1, effort=2)
    first, *others = model.recipes(99)
    recipes = [first._replace(**{field: getattr(first, field) * copies}), *others]
    with pytest.raises(ValueError, match="does not fit"):
        core.picture_code(
            "portable", model.subject, [one.numbers() for one in recipes], True, bytes(99), 99
        )
