"""The pipeline on an executor that the caller gives. Dask's is in integrations/test_cluster.py."""

import io
import multiprocessing
import os
import pickle
import threading
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from functools import partial

import pytest

import tdagzip
from tdagzip._api import pipeline
from tdagzip._api.options import Options
from tdagzip._api.parcel import Parcel
from tdagzip._api.pipeline import IN_FLIGHT_PER_THREAD, Pipeline

BLOCK_SIZE = 50_000
Processes = partial(ProcessPoolExecutor, 2, multiprocessing.get_context("spawn"))


class Immediate(Executor):
    """The least that is an executor."""

    def submit(self, job):
        future = Future()
        try:
            future.set_result(job())
        except Exception as error:
            future.set_exception(error)
        return future


class Manual(Executor):
    """Runs nothing, and leaves its futures to the test."""

    def __init__(self):
        self.futures = []

    def submit(self, job):
        self.futures.append(Future())
        return self.futures[-1]


@pytest.mark.parametrize("kind", [ThreadPoolExecutor, Processes, Immediate])
def test_any_executor_gives_the_local_bytes_and_errors_and_stays_open(prose, kind):
    packed = tdagzip.compress(prose, level=1, block_size=BLOCK_SIZE)
    damaged = packed[:100] + b"damage" + packed[106:]
    with kind() as executor:
        assert tdagzip.compress(prose, level=1, block_size=BLOCK_SIZE, executor=executor) == packed
        with pytest.raises(tdagzip.CorruptError, match=r"damaged block: .* bytes 0 to 49999"):
            tdagzip.decompress(damaged, executor=executor)
        assert tdagzip.decompress(packed, executor=executor) == prose
        with tdagzip.open(io.BytesIO(packed), executor=executor) as file:
            assert file.read() == prose
        assert executor.submit(int).result() == 0


def test_an_executor_that_was_shut_down_is_an_error_even_for_a_small_input():
    executor = ThreadPoolExecutor()
    executor.shutdown()
    with pytest.raises(RuntimeError, match="after shutdown"):
        tdagzip.compress(b"small", executor=executor)


def test_a_broken_pool_is_an_error():
    with Processes() as executor:
        executor.submit(os._exit, 1).exception()
        with pytest.raises(BrokenExecutor):
            tdagzip.compress(b"small", executor=executor)


def test_a_failure_cancels_our_other_jobs_and_no_one_elses():
    executor = Manual()
    theirs = executor.submit(int)
    compressor = tdagzip.Compressor(block_size=10, threads=9, executor=executor)
    compressor.compress(bytes(60))
    _, first, *others = executor.futures
    first.set_exception(KeyError("from the worker"))
    with pytest.raises(KeyError, match="from the worker"):
        compressor.flush()
    assert {future.cancelled() for future in others} == {True}
    assert not theirs.cancelled()


def test_a_job_that_is_cancelled_behind_our_back_ends_the_wait():
    executor = Manual()
    compressor = tdagzip.Compressor(block_size=10, threads=2, executor=executor)
    threading.Timer(0.1, lambda: executor.futures[0].cancel()).start()
    with pytest.raises(CancelledError):
        compressor.compress(bytes(100))


def test_a_dask_client_that_has_closed_ends_the_wait(monkeypatch):
    monkeypatch.setattr(pipeline, "CHECK_SECONDS", 0.01)
    executor = Manual()
    closed = pytest.importorskip("distributed.client").ClosedClientError
    monkeypatch.setattr("distributed.cfexecutor.ClientExecutor", Manual)

    def submit(job, **keywords):  # The client closes once it has taken the block.
        if executor.futures:
            raise closed
        return Manual.submit(executor, job)

    executor.submit = submit
    with pytest.raises(ConnectionError, match="Dask scheduler is closed"):
        tdagzip.compress(b"small", threads=2, executor=executor)


@pytest.mark.parametrize(("threads", "at_once"), [(0, 3), (50, 50)])
@pytest.mark.parametrize("only_the_first_is_slow", [False, True])
def test_threads_bounds_the_jobs_in_flight(monkeypatch, threads, at_once, only_the_first_is_slow):
    monkeypatch.setattr(pipeline, "usable_cores", lambda: 3)
    executor = Manual()
    jobs = Pipeline(Options(threads=threads, executor=executor))
    monkeypatch.setattr(jobs, "_wait_for_any", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        for count in range(1000):
            list(jobs.run(int, 1, int))
            if only_the_first_is_slow and count:
                executor.futures[-1].set_result(0)
    assert len(executor.futures) == at_once * (
        IN_FLIGHT_PER_THREAD if only_the_first_is_slow else 1
    )


@pytest.mark.parametrize("protocol", [4, 5])
def test_a_parcel_carries_its_block_beside_the_pickle(protocol):
    block, buffers = bytes(range(256)) * 300, []
    parcel = Parcel.of(partial(bytes.__add__, block, b"end"))
    beside = {"buffer_callback": buffers.append} if protocol == 5 else {}
    pickled = pickle.dumps(parcel, protocol, **beside)
    assert (len(pickled) < 1000) == (protocol == 5)
    assert pickle.loads(pickled, buffers=buffers)() == block + b"end"
