import random
import threading

import pytest

import tdagzip
from tdagzip import _crew, _native
from tdagzip._api.buffers import headway
from tdagzip.methods.mix import engine
from tdagzip.methods.mix.built_in import TEXT

LARGE = [1 << 20] * 3


def as_job(threads, work):
    return _crew.Job(work, _crew.Crew(threads))()


def test_spare_threads_work_side_by_side_and_results_keep_their_order():
    meeting = threading.Barrier(3, timeout=20)

    def work(item):
        meeting.wait()
        return item * 2

    assert as_job(3, lambda: _crew.side_by_side(work, "abc", LARGE)) == ["aa", "bb", "cc"]


@pytest.mark.parametrize(("threads", "sizes"), [(1, LARGE), (3, [100] * 3)])
def test_no_thread_starts_without_room_or_for_little_work(threads, sizes):
    used = as_job(
        threads, lambda: _crew.side_by_side(lambda _: threading.get_ident(), "abc", sizes)
    )
    assert used == [threading.get_ident()] * 3


def test_the_first_item_s_error_is_raised_and_the_threads_are_given_back():
    def fail(item):
        raise ValueError(item)

    team = _crew.Crew(2)
    with pytest.raises(ValueError, match="a"):
        _crew.Job(lambda: _crew.side_by_side(fail, "abc", [1 << 20, 2 << 20, 3 << 20]), team)()
    assert [team.take() for _ in range(3)] == [True, True, False]


def test_the_bytes_do_not_depend_on_the_helpers(prose, needs):
    needs("the C extension", found=_native.in_use())
    chance = random.Random(1)
    words = b" ".join(chance.choices(prose.split(), k=60_000))
    data = (
        words
        + bytes(chance.choices(b"ACGT", k=200_000))
        + bytes(chance.choices(range(9), k=200_000))
    )
    packed = tdagzip.compress(data, threads=1)
    assert tdagzip.compress(data, threads=3) == packed
    assert tdagzip.decompress(packed, threads=3) == data


def test_a_model_counts_its_bytes_but_a_trial_does_not(prose, needs):
    needs("the C extension", found=_native.in_use())
    text, shares = (prose * 9)[:100_000], []

    def code(_item):
        with _crew.uncounted():
            engine.encode(text, TEXT[0]._replace(gate=0), None, len(text))
        shares.append(job.share_done)
        engine.encode(text[:50_000], TEXT[0]._replace(gate=0), None, len(text))
        shares.append(job.share_done)

    job = _crew.Job(lambda: _crew.code_each(code, "a", [len(text)]), _crew.Crew(1))
    job()
    assert [*shares, job.share_done] == pytest.approx([0, 0.5, 1], abs=0.001)


def test_headway_moves_before_a_block_is_handed_over(prose, monkeypatch):
    seen, compressor = [], tdagzip.Compressor(threads=1)
    submitted = threading.Event()
    wait = compressor._pipeline._wait_for_any
    monkeypatch.setattr(
        compressor._pipeline, "_wait_for_any", lambda jobs: submitted.set() or wait(jobs)
    )

    def encode(text, *_):
        if _crew.gauge() is not None:
            submitted.wait(20)
            _crew.gauge()[0] = len(text) // 2
            seen.append((compressor.progress, headway(compressor)))

    monkeypatch.setattr(engine, "encode", encode)
    data = b" ".join(random.Random(1).choices(prose.split(), k=60_000))
    compressor.compress(data)
    compressor.flush()
    assert seen == [(0, pytest.approx(len(data) / 2, abs=2))]
    assert headway(compressor) == len(data)
