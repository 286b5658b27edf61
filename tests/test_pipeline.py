import threading
from functools import partial

from tdagzip._pipeline import INLINE_BYTES, WINDOW_PER_THREAD, Pipeline

BIG = INLINE_BYTES + 1
PATIENCE = 20


def run_all(pipeline, jobs, size=BIG):
    results = [result for job in jobs for result in pipeline.run(job, size)]
    results += pipeline.drain()
    pipeline.close()
    return results


def test_a_small_input_runs_in_the_callers_thread():
    assert run_all(Pipeline(2), [threading.get_ident], size=1000) == [threading.get_ident()]


def test_a_large_block_leaves_the_callers_thread_free_even_with_one_thread():
    (worker,) = run_all(Pipeline(1), [threading.get_ident])
    assert worker != threading.get_ident()


def test_other_threads_work_on_past_a_slow_block_and_order_is_kept():
    last_ran = threading.Event()
    between = range(2 * WINDOW_PER_THREAD - 2)
    jobs = [partial(last_ran.wait, PATIENCE), *(partial(str, n) for n in between), last_ran.set]
    assert run_all(Pipeline(2), jobs) == [True, *map(str, between), None]


def test_blocks_in_flight_are_bounded_behind_a_slow_block():
    pipeline = Pipeline(2)
    slow = partial(threading.Event().wait, 0.2)
    results = run_all(pipeline, [slow, *[partial(len, pipeline)] * 50])
    assert len(results) == 51
    assert max(results) <= 2 * WINDOW_PER_THREAD
