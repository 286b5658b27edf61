import json
import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import tdagzip


@pytest.fixture
def numpy(library):
    return library("numpy")


@pytest.fixture
def grid(numpy):
    return numpy.arange(6000, dtype="<i4").reshape(60, 100) // 7


@pytest.fixture
def codec(library):
    return library("numcodecs").get_codec({"id": "tdagzip", "level": 2})


def test_the_configuration_survives_json_and_pickle(library, codec):
    config = json.loads(json.dumps(codec.get_config()))
    assert config == {"id": "tdagzip", "level": 2}
    assert library("numcodecs").get_codec(config) == codec == pickle.loads(pickle.dumps(codec))
    assert repr(codec) == "Tdagzip(level=2)"


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("kind", ["<i4", ">f8", "M8[s]", "U3"])
def test_an_array_is_coded_in_memory_order_and_decoded_into_out(numpy, codec, grid, kind, order):
    array = grid.astype(kind, order=order)
    packed = codec.encode(array)
    assert tdagzip.decompress(packed) == array.tobytes("A")
    assert codec.decode(packed) == array.tobytes("A")
    out = numpy.zeros_like(array)
    codec.decode(packed, out=out)
    assert (out == array).all()


def test_each_codec_passes_on_the_type_and_shape(library, numpy, codec):
    noise = numpy.random.default_rng(1).normal(size=(8, 5000))
    array = (1000 * noise[0] + noise).astype("<f4")  # Its rows are too long to be found unaided.
    hinted = tdagzip.compress(array, level=2)
    assert len(hinted) < 0.9 * len(tdagzip.compress(array.tobytes(), level=2))
    assert codec.encode(array) == codec.encode(array.T) == hinted
    compressors = {"name": "tdagzip", "configuration": {"level": 2}}
    library("zarr").create_array("v3", data=array, chunks=array.shape, compressors=compressors)
    assert Path("v3/c/0/0").read_bytes() == hinted


@pytest.mark.parametrize("size", [0, 4, 6])
def test_out_must_be_of_the_right_size(codec, size):
    with pytest.raises(ValueError, match="cannot reshape array of size 5"):
        codec.decode(codec.encode(b"to be"), out=bytearray(size))


def test_pointers_are_not_taken_for_data(numpy, codec):
    with pytest.raises(TypeError, match="object arrays"):
        codec.encode(numpy.array(["a", None], dtype=object))


@pytest.mark.parametrize(("module", "name"), [("numcodecs", "Tdagzip"), ("zarr", "TdagzipCodec")])
def test_a_bad_level_is_refused_at_once(library, module, name):
    library(module)
    with pytest.raises(ValueError, match="level must be at most 9"):
        getattr(import_module(f"tdagzip.integrations.{module}"), name)(level=10)


@pytest.fixture
def stores(library, grid):
    """The grid in each of Zarr's formats, and the file of its first chunk."""
    zarr = library("zarr")
    version_3 = {"name": "tdagzip", "configuration": {"level": 2}}
    common = {"data": grid, "chunks": (30, 100)}
    zarr.create_array("v2", **common, zarr_format=2, compressors={"id": "tdagzip", "level": 2})
    zarr.create_array("v3", **common, compressors=version_3)
    zarr.create_array("sharded", **common, compressors=version_3, shards=grid.shape)
    return {"v2": Path("v2/0.0"), "v3": Path("v3/c/0/0")}


def test_a_zarr_chunk_is_a_frame_and_damage_to_it_is_reported(library, stores, grid):
    for store, chunk in stores.items():
        assert chunk.read_bytes() == tdagzip.compress(grid[:30], level=2)
        chunk.write_bytes(chunk.read_bytes()[:-1])
        with pytest.raises(tdagzip.TruncatedError):
            library("zarr").open_array(store)[:]


def test_zarr_reads_in_a_program_that_never_names_tdagzip(stores, grid):
    code = "import sys, zarr\nfor s in sys.argv[1:]: sys.stdout.buffer.write(zarr.open(s)[:].data)"
    done = subprocess.run([sys.executable, "-c", code, *stores, "sharded"], capture_output=True)
    assert (done.stderr, done.stdout) == (b"", grid.tobytes() * 3)
