"""Files as releases wrote them. If one stops decoding, mend the code: never the file."""

import hashlib
import io
import json
import pickle
from pathlib import Path

import pytest

import tdagzip
from tdagzip import _native, methods
from tdagzip.container import members
from tdagzip.container.parser import Parser
from tdagzip.formats.tar.headers import Walker
from tdagzip.methods.mix.built_in import BUILT_IN
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.tree import nodes, payload, stream_models
from tdagzip.methods.tree.transforms import BY_ID
from tdagzip.models.mix.recipe import FACTS

FOLDER = Path(__file__).parent
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
GOOD = [name for name in EXPECTED if "sha256" in EXPECTED[name]]
# Python takes from seconds to minutes over each longer one, and other tests hold it to C.
SLOW_IN_PYTHON = {name for name in GOOD if EXPECTED[name]["size"] > 1500} | {"prior-rows.tdz"}
# These stay, so that Python still decodes a file of every method and model, and a patch.
SLOW_IN_PYTHON -= {"quick-source.tdz", "tree-floats-1.tdz", "tree-jpeg-4.tdz", "patch-plain.tdz"}
SLOW_IN_PYTHON -= {"far-spans.tdz"}


def test_every_file_is_listed():
    assert {path.name for path in FOLDER.glob("*.tdz")} == set(EXPECTED)


def test_every_transform_model_and_fact_is_in_some_file(placed_blocks):
    trees = [
        payload.read(block.payload, block.header.size)
        for name in GOOD
        for _, _, block in placed_blocks((FOLDER / name).read_bytes())
        if block.header.method == methods.TREE
    ]
    all_nodes = [node for tree in trees for node in nodes.walk(tree.root)]
    branches = [node for node in all_nodes if isinstance(node, nodes.Branch)]
    models = [stream.model for tree in trees for stream in tree.streams]
    recipes = [model.recipe for model in models if isinstance(model, MixModel)]
    assert {branch.transform.id for branch in branches} == set(BY_ID)
    assert {model.id for model in models} == set(stream_models.MODULES)
    facts = {fact for recipe in recipes for fact in recipe.facts}
    assert facts >= set(FACTS[8:])  # The first eight are in the files of method 1.
    assert set(recipes) >= set(BUILT_IN[6:])  # So are the first six of these.


@pytest.mark.parametrize(
    ("name", "kernel"),
    [
        pytest.param(name, kernel, marks=pytest.mark.slow)
        if kernel == "python" and name in SLOW_IN_PYTHON
        else (name, kernel)
        for name in GOOD
        for kernel in _native.kernels()
    ],
)
def test_a_good_file_decodes(name, kernel, monkeypatch):
    monkeypatch.setenv(_native.VARIABLE, kernel)
    expected = dict(EXPECTED[name])
    prior = FOLDER / expected.pop("prior") if "prior" in expected else None
    old = None
    if "patch_from" in expected:
        old = (FOLDER / expected.pop("patch_from")).read_bytes() * expected.pop("repeated")
    data = tdagzip.decompress((FOLDER / name).read_bytes(), prior=prior, patch_from=old)
    assert {"size": len(data), "sha256": hashlib.sha256(data).hexdigest()} == expected


@pytest.mark.parametrize("name", sorted(set(EXPECTED) - set(GOOD)))
def test_a_bad_file_is_refused(name):
    with pytest.raises(getattr(tdagzip, EXPECTED[name]["error"]), match=EXPECTED[name]["words"]):
        tdagzip.decompress((FOLDER / name).read_bytes())


def test_a_pickled_prior_loads():
    pickled = (FOLDER / "small.prior.pickle").read_bytes()
    assert pickle.loads(pickled) == tdagzip.Prior.load(FOLDER / "small.prior")


@pytest.mark.parametrize("name", ["parity-small.tdz", "parity-spaced.tdz"])
def test_stored_parity_still_restores_its_file(name):
    whole, mended = (FOLDER / name).read_bytes(), io.BytesIO()
    assert tdagzip.repair(io.BytesIO(bytes(5120) + whole[5120:]), mended) == 5
    assert mended.getvalue() == whole


@pytest.mark.parametrize("name", ["indexed-tar.tdz", "indexed-twice.tdz", "linked-tar.tdz"])
def test_a_stored_index_still_lists_its_tar(name):
    """Decompressing passes over the index, and an archive does without one that it cannot read."""
    packed, parser, listings = (FOLDER / name).read_bytes(), Parser(concatenated=False), []
    parser.on_listing = lambda block: listings.append(members.read(block.payload))
    assert list(parser.blocks([packed]))
    listed = [member for listing in listings for member in listing.members]
    assert listed == list(Walker().feed(tdagzip.decompress(packed)))
    assert (len(listed), listings[-1].last) == (5, True)
