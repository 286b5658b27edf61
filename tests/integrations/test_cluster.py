import os
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import tdagzip
from tdagzip._api.dask import JOBS_PER_THREAD
from tdagzip._api.options import Options
from tdagzip._api.pipeline import Pipeline

BLOCK_SIZE = 20_000
# Sets `call` to run in a worker before each block that it codes.
BEFORE_EACH_BLOCK = """
import os, time, {module} as module
real, blocks = module.{function}, []
def {function}(*arguments):
    blocks.append(None)
    {call}
    return real(*arguments)
module.{function} = {function}
"""


def before_each_block(function, call):
    module = {"encode": "tdagzip.encoder.blocks", "decode": "tdagzip.methods"}[function]
    return BEFORE_EACH_BLOCK.format(module=module, function=function, call=call)


@pytest.fixture
def packed(prose):
    """The local output for the file `book`."""
    Path("book").write_bytes(prose)
    return tdagzip.compress(prose, block_size=BLOCK_SIZE)


@contextmanager
def started(address, *args, first="pass"):
    code = f"import sys; {first}; from tdagzip.cli import main; main()"
    command = [sys.executable, "-c", code, *args, f"--scheduler={address}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


def outcome(process):
    errors = process.communicate(timeout=60)[1]
    return process.returncode, errors


def run(*args, **choices):
    with started(*args, **choices) as process:
        return outcome(process)


def test_every_part_listens_on_loopback_only(library, cluster):
    processes = [library("psutil").Process(process.pid) for process in cluster.processes]
    assert {one.laddr.ip for part in processes for one in part.net_connections()} == {"127.0.0.1"}


def test_the_library_takes_dasks_executor(cluster, prose, packed):
    executor = cluster.client.get_executor(pure=False)
    assert tdagzip.compress(prose, block_size=BLOCK_SIZE, executor=executor) == packed
    damaged = bytearray(packed)
    damaged[len(packed) // 2] ^= 1
    with pytest.raises(tdagzip.CorruptError, match="damaged block"):
        tdagzip.decompress(damaged, executor=executor)
    assert tdagzip.decompress(packed, executor=executor) == prose


def test_the_default_is_the_clusters_size_whatever_this_machine_has(cluster, monkeypatch):
    monkeypatch.setattr("tdagzip._api.pipeline.usable_cores", lambda: 1)
    executor = cluster.client.get_executor(pure=False, resources={"absent": 1})  # No job can run.
    pipeline = Pipeline(Options(executor=executor))
    assert pipeline._threads > 1
    monkeypatch.setattr(pipeline, "_wait_for_any", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        for _ in range(100):
            list(pipeline.run(int, 1, lambda: 1 << 60))
    assert len(pipeline) == JOBS_PER_THREAD * len(cluster.workers)
    pipeline.close()


@pytest.mark.parametrize("function", ["encode", "decode"])
def test_the_output_is_the_same_when_a_worker_is_killed_midway(cluster, prose, packed, function):
    ((address, victim),) = cluster.add_workers(1).items()
    call = "len(blocks) == 2 and os.kill(os.getpid(), 9)"
    cluster.execute(before_each_block(function, call), address)
    Path("packed").write_bytes(packed)
    args, expected = {
        "encode": (["compress", "book", f"--block-size={BLOCK_SIZE}"], packed),
        "decode": (["decompress", "packed"], prose),
    }[function]
    assert run(cluster.address, *args, "-o", "out") == (0, "")
    assert victim.wait(20) == -signal.SIGKILL
    assert Path("out").read_bytes() == expected


def test_damage_is_reported_as_it_is_locally_and_the_next_file_is_done(cluster, packed):
    Path("good").write_bytes(packed)
    Path("bad").write_bytes(packed[:100] + b"damage" + packed[106:])
    args = "test", "-v", "bad", "good"
    local = subprocess.run([sys.executable, "-m", "tdagzip", *args], capture_output=True, text=True)
    assert "bad: damaged block" in local.stderr
    assert run(cluster.address, *args) == (1, local.stderr)


def test_a_large_block_draws_no_warning(cluster):
    Path("zeros").write_bytes(bytes(12 << 20))  # Dask warns about a task of over 10 MB.
    assert run(cluster.address, "-3", "zeros") == (0, "")
    assert Path("zeros.tdz").read_bytes() == tdagzip.compress(bytes(12 << 20), level=3)


@pytest.mark.parametrize(
    ("stand_in", "cause"),
    [("None", "has no tdagzip"), ("type('', (), {'__version__': '0.0.1'})", "has tdagzip 0.0.1")],
)
def test_a_worker_without_this_version_is_named(cluster, packed, stand_in, cause):
    worker = min(cluster.workers)
    start = "import sys, tdagzip; sys.kept = tdagzip"
    cluster.execute(f"{start}; sys.modules['tdagzip'] = {stand_in}", worker)
    try:
        status, errors = run(cluster.address, "book")
    finally:
        cluster.execute("import sys; sys.modules['tdagzip'] = sys.kept", worker)
    advice = f"install {tdagzip.__version__} there"
    assert errors == f"tdagzip: {cluster.address}: the worker {worker} {cause}; {advice}\n"
    assert (status, os.listdir()) == (1, ["book"])


def test_a_cluster_is_refused_while_empty_and_left_cleanly_when_stuck(new_cluster, packed):
    with new_cluster() as cluster:
        address, client = cluster.address, cluster.client
        assert run(address, "book") == (1, f"tdagzip: {address}: the cluster has no workers\n")

        (worker,) = cluster.add_workers(1)
        cluster.execute(before_each_block("encode", "time.sleep(999)"), worker)
        with started(address, "--rm", "book") as process:
            cluster.wait_until(lambda: client.processing()[worker])
            process.terminate()
            assert outcome(process) == (-signal.SIGTERM, "")
        cluster.wait_until(lambda: not client.processing()[worker])

        with started(address, "--rm", "book") as process:
            cluster.wait_until(lambda: client.processing()[worker])
            client.close()
            cluster.scheduler.kill()
            lost = f"tdagzip: {address}: the scheduler was lost, or cancelled the work\n"
            assert outcome(process) == (1, lost)
    assert os.listdir() == ["book"]


@pytest.mark.parametrize("listens", [False, True])
def test_an_address_that_refuses_or_stays_silent_is_reported(library, packed, listens):
    library("distributed")
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if listens:
            reserved.listen()
        address = f"127.0.0.1:{reserved.getsockname()[1]}"
        hasty = "from tdagzip.cli import cluster; cluster.PATIENCE_SECONDS = 0.2"
        status, errors = run(address, "book", first=hasty)
    cause = "cannot connect to a Dask scheduler: none answered within 0.2 seconds"
    assert (status, errors) == (1, f"tdagzip: {address}: {cause}\n")


def test_without_dask_the_extra_is_named(packed):
    status, errors = run("unused", "book", first="sys.modules['dask'] = None")
    assert (status, errors.count("\n")) == (1, 1)
    assert errors.endswith("install it with: pip install 'tdagzip[dask]'\n")


@pytest.mark.parametrize("is_patch", [False, True])
def test_workers_need_neither_the_window_nor_the_old_file(cluster, prose, is_patch):
    data = prose[:70_000] + prose[:50_000] + prose[200_000:205_000] + prose[50_000:70_000]
    needs = {"patch_from": prose[:30_000]} if is_patch else {}
    options = {"block_size": BLOCK_SIZE, "window": 1 << 20, **needs}
    packed, executor = tdagzip.compress(data, **options), cluster.client.get_executor(pure=False)
    assert len(packed) < 0.7 * len(tdagzip.compress(data, block_size=BLOCK_SIZE))
    assert tdagzip.compress(data, executor=executor, **options) == packed
    assert tdagzip.decompress(packed, executor=executor, **needs) == data
