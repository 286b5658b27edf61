import threading
import time
from functools import partial

import pytest

import tdagzip
from tdagzip import methods
from tdagzip._api import pipeline
from tdagzip._api.buffers import convert
from tdagzip._api.compressor import Compressor
from tdagzip._api.options import Options
from tdagzip._api.pipeline import IN_FLIGHT_PER_THREAD, INLINE_BYTES, Pipeline
from tdagzip.encoder import blocks
from tdagzip.encoder.settings import Settings

BIG = INLINE_BYTES + 1
PATIENCE = 20
GB = 1 << 30


def run_all(pipeline, jobs, size=BIG, need=0):
    results = [result for job in jobs for result in pipeline.run(job, size, lambda: need)]
    results += pipeline.drain()
    pipeline.close()
    return results


def test_a_small_input_runs_in_the_callers_thread():
    assert run_all(Pipeline(Options(threads=2)), [threading.get_ident], size=1000) == [
        threading.get_ident()
    ]


def test_a_large_block_leaves_the_callers_thread_free_even_with_one_thread():
    (worker,) = run_all(Pipeline(Options(threads=1)), [threading.get_ident])
    assert worker != threading.get_ident()


def test_other_threads_work_on_past_a_slow_block_and_order_is_kept():
    last_ran = threading.Event()
    between = range(2 * IN_FLIGHT_PER_THREAD - 2)
    jobs = [partial(last_ran.wait, PATIENCE), *(partial(str, n) for n in between), last_ran.set]
    assert run_all(Pipeline(Options(threads=2)), jobs) == [True, *map(str, between), None]


def test_blocks_in_flight_are_bounded_behind_a_slow_block():
    pipeline = Pipeline(Options(threads=2))
    slow = partial(threading.Event().wait, 0.2)
    results = run_all(pipeline, [slow, *[partial(len, pipeline)] * 50])
    assert len(results) == 51
    assert max(results) <= 2 * IN_FLIGHT_PER_THREAD


class Crowd:
    """Jobs that wait for `expected` of them to meet, and count the most that ever did."""

    def __init__(self, expected):
        self.meeting = threading.Barrier(expected, timeout=PATIENCE)
        self.present = []
        self.counts = []

    def job(self, result=None):
        self.present.append(None)
        self.meeting.wait()
        time.sleep(0.01)  # Time for one too many to arrive.
        self.counts.append(len(self.present))
        self.present.pop()
        return result


@pytest.fixture
def machine(monkeypatch):
    def with_free(amount):
        monkeypatch.setattr(pipeline, "usable_cores", lambda: 4)
        monkeypatch.setattr(pipeline, "free_memory", lambda: amount)

    return with_free


@pytest.mark.parametrize(
    ("threads", "free", "at_once"),
    [
        (0, 0, 1),
        (0, 2 * GB, 1),
        (0, 3 * GB, 2),
        (0, 4 * GB, 3),
        (0, 99 * GB, 4),
        (0, None, 4),
        (3, 0, 3),
    ],
)
def test_only_the_default_thread_count_yields_to_memory(machine, threads, free, at_once):
    machine(free)
    crowd = Crowd(at_once)
    jobs = [partial(crowd.job, n) for n in range(12)]
    assert run_all(Pipeline(Options(threads=threads)), jobs, need=GB) == list(range(12))
    assert max(crowd.counts) == at_once


def test_a_job_too_large_to_share_runs_alone_between_small_ones(machine):
    machine(GB)
    pipeline, crowd, pairs = Pipeline(Options(threads=0)), Crowd(1), Crowd(2)
    pairs.present = crowd.present
    for job, need in [(pairs.job, 1)] * 2 + [(crowd.job, GB)] + [(pairs.job, 1)] * 2:
        list(pipeline.run(job, BIG, partial(int, need)))
    run_all(pipeline, [])
    assert (crowd.counts, len(pairs.counts)) == ([1], 4)


def test_a_small_input_asks_nothing_about_the_machine(monkeypatch):
    for name in ("usable_cores", "free_memory"):
        monkeypatch.setattr(pipeline, name, partial(pytest.fail, f"{name} was called"))
    assert tdagzip.decompress(tdagzip.compress(b"small" * 200)) == b"small" * 200


@pytest.mark.parametrize(("free", "at_once"), [(GB, 1), (3 * GB, 2)])
def test_both_directions_use_the_methods_estimates(machine, monkeypatch, free, at_once):
    machine(free)
    packing, unpacking = Crowd(at_once), Crowd(at_once)
    monkeypatch.setattr(Settings, "memory", lambda *_: GB)
    monkeypatch.setattr(methods.find(methods.STORED), "memory", lambda *_: GB)
    monkeypatch.setattr(blocks, "encode", lambda data, _: packing.job((methods.STORED, data)))
    monkeypatch.setattr(methods, "decode", lambda _, payload, *rest: unpacking.job(payload))
    data = bytes(8 * BIG)
    assert tdagzip.decompress(convert(Compressor(block_size=BIG), data)) == data
    assert max(packing.counts) == max(unpacking.counts) == at_once


def test_a_head_too_damaged_to_estimate_is_reported_with_its_place(machine, monkeypatch):
    def refuse(*_):
        raise tdagzip.errors.CorruptError("bad head")

    machine(GB)
    monkeypatch.setattr(blocks, "encode", lambda data, _: (methods.STORED, data))
    packed = tdagzip.compress(bytes(BIG))
    monkeypatch.setattr(methods.find(methods.STORED), "memory", refuse)
    monkeypatch.setattr(methods, "decode", refuse)
    with pytest.raises(tdagzip.errors.CorruptError, match=r"bad head \(original bytes 0 to"):
        tdagzip.decompress(packed)
