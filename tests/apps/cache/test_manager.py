import gc
import threading
import time
import weakref
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from tdagzip.apps.cache import PredictiveCache, Stats, manager


class Store:
    """A source whose fetches can be made to fail, or to wait."""

    def __init__(self):
        self.calls, self.broken, self.gates, self.version = [], {}, {}, 0

    def __call__(self, segment):
        value = segment, self.version
        self.calls.append(segment)
        if segment in self.gates:
            assert self.gates[segment].wait(10)
        if error := self.broken.pop(segment, None):
            raise error
        return value


def until(condition):
    deadline = time.monotonic() + 10
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


def held(cache):
    return "".join(segment for segment in "abcdefxyz" if segment in cache)


def ask(cache, segments, **keywords):
    for segment in segments:
        cache.get(segment, **keywords)


@pytest.fixture
def store():
    return Store()


@pytest.fixture
def pool():
    with ThreadPoolExecutor(6) as pool:
        yield pool


@pytest.fixture
def trained(store):
    """Holds d and a, and wants b."""
    cache = PredictiveCache(store, 2, background=False)
    ask(cache, "abcd" * 8 + "a")
    store.calls.clear()
    return cache


@pytest.fixture
def flying(trained, store, pool):
    """Lets a prefetch of b that is under way end."""
    gate = store.gates["b"] = threading.Event()
    prefetch = pool.submit(trained.prefetch)
    until(lambda: store.calls == ["b"])
    yield lambda: (gate.set(), prefetch.result(10))
    gate.set()


def test_a_learned_cycle_has_no_faults(trained):
    faults = trained.stats.faults
    for segment in "bcda" * 5:
        trained.prefetch()
        assert trained.get(segment) == (segment, 0)
    assert trained.stats == Stats(hits=20, faults=faults, fetches=faults + 20, prefetches=20)


def test_the_thread_prefetches_and_ends_at_close(store):
    before = set(threading.enumerate())
    with PredictiveCache(store, 2) as cache:
        ask(cache, "abcd" * 8)
        for segment in "abcd":
            until(lambda segment=segment: segment in cache)
            cache.get(segment)
    assert set(threading.enumerate()) <= before
    assert held(cache) == ""
    with pytest.raises(ValueError, match="closed"):
        cache.get("a")


def test_a_cache_that_is_never_closed_is_collected(store, monkeypatch):
    monkeypatch.setattr(manager, "_IDLE_SECONDS", 0.001)
    cache = PredictiveCache(store, 2)
    ask(cache, "abcd" * 8)
    reference = weakref.ref(cache)
    del cache
    until(lambda: gc.collect() >= 0 and reference() is None)


@pytest.mark.parametrize(
    ("costs", "priority", "winner"), [({}, 3, "y"), ({}, 0.3, "b"), ({"b": 9}, 3, "b")]
)
def test_the_spare_slot_goes_to_the_greatest_expected_cost(store, costs, priority, winner):
    cache = PredictiveCache(store, 3, cost=lambda one: costs.get(one, 1), background=False)
    ask(cache, "abc" * 8 + "a", user=1)
    ask(cache, "xyz" * 8 + "x", user=2, priority=priority)
    cache.prefetch()
    assert set(held(cache)) == {"a", "x", winner}


def test_a_current_segment_is_locked_until_its_user_leaves(store):
    cache = PredictiveCache(store, 2, background=False)
    cache.get("x", user="idle")
    ask(cache, "abc")
    assert held(cache) == "cx"
    cache.leave("idle")
    cache.get("d")
    assert held(cache) == "cd"


@pytest.mark.parametrize(("slots", "max_users"), [(2, 100), (3, 2)])
def test_with_too_many_users_the_longest_idle_loses_its_lock(store, slots, max_users):
    cache = PredictiveCache(store, slots, max_users=max_users, background=False)
    for user, segment in zip("1213", "abac", strict=True):
        cache.get(segment, user=user)
    cache.get("d", user="3")
    assert "a" in cache and "d" in cache and "b" not in cache


def test_a_failed_prefetch_evicts_nothing_and_is_not_repeated(trained, store):
    store.broken["b"] = OSError()
    trained.prefetch()
    trained.prefetch()
    assert (held(trained), store.calls, trained.stats.useless_prefetches) == ("ad", ["b"], 1)
    assert trained.get("b") == ("b", 0)


def test_a_failed_demand_raises_and_changes_nothing(trained, store):
    store.broken["x"] = KeyError("gone")
    with pytest.raises(KeyError, match="gone"):
        trained.get("x")
    assert held(trained) == "ad"
    trained.prefetch()
    assert held(trained) == "ab"


@pytest.mark.parametrize("event", ["nothing", "failure", "invalidation"])
def test_a_demand_shares_a_prefetch_unless_that_goes_wrong(trained, store, flying, pool, event):
    if event == "failure":
        store.broken["b"] = OSError()
    elif event == "invalidation":
        store.version = 1
        trained.invalidate("b")
    faults = trained.stats.faults
    demand = pool.submit(trained.get, "b")
    until(lambda: trained.stats.faults > faults)
    assert store.calls == ["b"]
    flying()
    assert demand.result(10) == ("b", store.version)
    assert store.calls.count("b") == (1 if event == "nothing" else 2)


def test_a_demand_does_not_wait_for_another_segments_prefetch(trained, flying):
    assert trained.get("x") == ("x", 0)
    assert "b" not in trained


def test_no_prefetch_starts_during_a_demand(trained, store, pool):
    gate = store.gates["x"] = threading.Event()
    demand = pool.submit(trained.get, "x", user=2)
    until(lambda: store.calls)
    trained.prefetch()
    gate.set()
    assert (demand.result(10), store.calls) == (("x", 0), ["x"])


def test_a_prefetch_that_polls_frees_the_drive_and_is_tried_again(pool):
    drive, slow = threading.Lock(), threading.Event()

    def fetch(segment):
        with drive:
            if segment == "b" and slow.is_set():
                until(cache.should_give_way)
                slow.clear()
                raise InterruptedError
            assert not cache.should_give_way()
            return segment

    cache = PredictiveCache(fetch, 3, background=False)
    ask(cache, "abcde" * 8 + "a")
    slow.set()
    prefetch = pool.submit(cache.prefetch)
    until(drive.locked)
    assert cache.get("x", user=2) == "x"
    prefetch.result(10)
    assert not slow.is_set()
    cache.prefetch()
    assert held(cache) == "abx"


def test_a_fetch_that_needs_itself_is_an_error_not_a_deadlock():
    cache = PredictiveCache(lambda segment: cache.get(segment), 2)
    with pytest.raises(RuntimeError, match="asks the cache for 'a'"):
        cache.get("a")


def test_none_is_a_segment_and_a_value():
    cache = PredictiveCache(lambda _: None, 2, background=False)
    ask(cache, [None, 1, 2, 3] * 8)
    cache.prefetch()
    assert None in cache


def test_threads_never_fetch_a_segment_twice_at_once_nor_get_an_old_value(pool):
    versions, running, overlaps, guard = Counter(), set(), [], threading.Lock()

    def fetch(segment):
        with guard:
            if segment in running:
                overlaps.append(segment)
            running.add(segment)
            version = versions[segment]
        time.sleep(0.0002)
        running.discard(segment)
        if threading.current_thread().name == "tdagzip-prefetch" and segment % 3 == 0:
            raise SystemExit
        return segment, version

    def work(user):
        chance = Random(user)
        for step in range(300):
            segment = (user + step) % 12
            with guard:
                if chance.random() < 0.1:
                    versions[segment] += 1
                    cache.invalidate(segment)
                least = versions[segment]
            got, version = cache.get(segment, user=user)
            assert got == segment and version >= least
            time.sleep(chance.random() / 500)

    with PredictiveCache(fetch, 8) as cache:
        list(pool.map(work, range(4)))
    assert overlaps == []
    assert cache.stats.hits + cache.stats.faults == 1200


@pytest.mark.parametrize(
    ("made", "asked", "error", "message"),
    [
        ({"slots": 0}, {}, ValueError, "slots must be at least 1"),
        ({"min_probability": 2}, {}, ValueError, "min_probability"),
        ({"cost": 3}, {}, TypeError, "cost must be a function"),
        ({"cost": lambda _: float("nan")}, {}, ValueError, "a cost must be from 0"),
        ({}, {"priority": "high"}, TypeError, "priority must be a number"),
        ({}, {"user": []}, TypeError, "unhashable"),
    ],
)
def test_a_bad_argument_is_named_before_any_fetch(store, made, asked, error, message):
    with pytest.raises(error, match=message):
        PredictiveCache(store, **{"slots": 2} | made).get("a", **asked)
    assert store.calls == []
