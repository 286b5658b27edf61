from importlib import import_module
from pathlib import Path

import pytest

import tdagzip

TABLE = {"n": [1, 2, 3], "word": ["to", "be", "été"]}
CSV = "n,word\n1,to\n2,be\n3,été\n"


@pytest.fixture(autouse=True)
def fsspec(library):
    module = library("fsspec")
    import_module("tdagzip.integrations.fsspec").register()
    return module


def text_in(path):
    return tdagzip.decompress(Path(path).read_bytes()).decode()


@pytest.mark.parametrize("compression", ["infer", "tdagzip"])
def test_fsspec_writes_appends_and_reads(fsspec, compression):
    for mode in "wt", "at":
        with fsspec.open("a.tdz", mode, compression=compression) as file:
            file.write(CSV)
    assert text_in("a.tdz") == CSV * 2
    with fsspec.open("a.tdz", "rt", compression=compression) as file:
        assert file.read() == CSV * 2


def test_a_file_system_opens_it_and_seeks(fsspec):
    memory = fsspec.filesystem("memory")
    memory.pipe("/a.tdz", tdagzip.compress(b"to be or not"))
    with memory.open("/a.tdz", compression="infer") as file:
        file.seek(-3, 2)
        assert file.read() == b"not"


def test_pandas_writes_and_reads_a_url(library, tmp_path):
    pandas = library("pandas")
    url, infer = f"local://{tmp_path}/a.csv.tdz", {"compression": "infer"}
    pandas.DataFrame(TABLE).to_csv(url, index=False, storage_options=infer)
    assert text_in("a.csv.tdz") == CSV
    assert pandas.read_csv(url, storage_options=infer).to_dict("list") == TABLE


def test_dask_workers_write_and_read_tables_with_no_setup(library, cluster, tmp_path):
    pandas, _ = library("pandas"), library("pyarrow")
    frames, on_cluster = library("dask.dataframe"), {"scheduler": cluster.client}
    pattern = f"{tmp_path}/*.csv.tdz"
    table = frames.from_pandas(pandas.DataFrame(TABLE), npartitions=2)
    table.to_csv(pattern, index=False, compression="infer", compute_kwargs=on_cluster)
    assert text_in("1.csv.tdz") == "n,word\n3,été\n"
    assert frames.read_csv(pattern, blocksize=None).compute(**on_cluster).to_dict("list") == TABLE


def test_dasks_own_processes_write_and_read_lines_with_no_setup(library):
    dask, bags = library("dask"), library("dask.bag")
    with dask.config.set(scheduler="processes", num_workers=1):
        bags.from_sequence(["to be", "or not"], npartitions=2).to_textfiles("*.txt.tdz")
        assert text_in("1.txt.tdz") == "or not"
        assert bags.read_text("*.txt.tdz").compute() == ["to be", "or not"]


def test_the_registered_codec_takes_the_keywords_for_far_repeats(fsspec, versions):
    old, new = versions(50_000, 2)
    codec = fsspec.compression.compr["tdagzip"]
    with open("a.tdz", "wb") as raw, codec(raw, mode="w", patch_from=old, window=1 << 30) as file:
        file.write(new)
    assert Path("a.tdz").read_bytes() == tdagzip.compress(new, patch_from=old, window=1 << 30)
    with fsspec.filesystem("file").open("a.tdz") as raw, codec(raw, patch_from=old) as file:
        file.seek(40_000)
        assert file.read() == new[40_000:]
