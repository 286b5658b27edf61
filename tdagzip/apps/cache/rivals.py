"""Other policies, to replay a trace beside ours. Each counts its faults."""

from collections import OrderedDict
from collections.abc import Hashable, Sequence

from tdagzip.apps.cache.ranking import Ranking

Queue = OrderedDict[Hashable, int]  # The oldest is first.


def lru(segments: Sequence[Hashable], slots: int) -> int:
    """Evict the least recently used."""
    held, faults = Queue(), 0
    for segment in segments:
        faults += segment not in held
        held[segment] = 0
        held.move_to_end(segment)
        if len(held) > slots:
            held.popitem(last=False)
    return faults


def arc(segments: Sequence[Hashable], slots: int) -> int:
    """Megiddo and Modha's Adaptive Replacement Cache (FAST 2003).

    It keeps what was used once apart from what was used again, and remembers what each part has
    lately evicted. A request for one of those ghosts makes that part grow.
    """
    once, again, once_ghosts, again_ghosts = Queue(), Queue(), Queue(), Queue()
    goal, faults = 0.0, 0  # The size that `once` should have.

    def evict(*, for_again: bool) -> None:
        is_long = len(once) > goal or (for_again and len(once) == goal) or not again
        held, ghosts = (once, once_ghosts) if once and is_long else (again, again_ghosts)
        ghosts[held.popitem(last=False)[0]] = 0

    for segment in segments:
        home = next(
            (one for one in (once, again, once_ghosts, again_ghosts) if segment in one), None
        )
        faults += home is not once and home is not again
        if home is once_ghosts:
            goal = min(goal + max(len(again_ghosts) / len(once_ghosts), 1), slots)
            evict(for_again=False)
        elif home is again_ghosts:
            goal = max(goal - max(len(once_ghosts) / len(again_ghosts), 1), 0)
            evict(for_again=True)
        elif home is None and len(once) == slots:
            once.popitem(last=False)
        elif home is None and len(once) + len(again) == slots:
            if len(once) + len(once_ghosts) == slots:
                once_ghosts.popitem(last=False)
            elif len(once_ghosts) + len(again_ghosts) == slots:
                again_ghosts.popitem(last=False)
            evict(for_again=False)
        if home is not None:
            del home[segment]
        (once if home is None else again)[segment] = 0
    return faults


def s3_fifo(segments: Sequence[Hashable], slots: int) -> int:
    """S3-FIFO, by Yang, Zhang, Qiu, Yue and Rashmi (SOSP 2023).

    A newcomer waits in a small queue, and moves to the main one only if it is used twice there, or
    comes back while its ghost is remembered. In the main queue, each use earns one more pass.
    """
    small, main, ghosts, faults = Queue(), Queue(), Queue(), 0
    small_size = max(slots // 10, 1)
    for segment in segments:
        if (home := small if segment in small else main if segment in main else None) is not None:
            home[segment] = min(home[segment] + 1, 3)
            continue
        faults += 1
        is_back = ghosts.pop(segment, None) is not None
        while len(small) + len(main) == slots:
            is_small = len(small) >= small_size or not main
            oldest, uses = (small if is_small else main).popitem(last=False)
            if uses > is_small:
                main[oldest] = 0 if is_small else uses - 1
            elif is_small:
                ghosts[oldest] = 0
                if len(ghosts) > slots - small_size:
                    ghosts.popitem(last=False)
        (main if is_back else small)[segment] = 0
    return faults


def belady(segments: Sequence[Hashable], slots: int) -> int:
    """Evict what is needed last: the fewest fetches, if each requested segment must take a slot."""
    upcoming: dict[Hashable, int] = {}
    next_use = [0] * len(segments)
    for now in reversed(range(len(segments))):
        next_use[now] = upcoming.get(segments[now], len(segments))
        upcoming[segments[now]] = now
    held: set[Hashable] = set()
    ranking: Ranking[Hashable] = Ranking()
    faults = 0
    for segment, when in zip(segments, next_use, strict=True):
        if segment not in held:
            faults += 1
            if len(held) == slots and (victim := ranking.least()):
                held.remove(victim[2])
                ranking.discard(victim[2])
            held.add(segment)
        ranking.put(segment, -when)
    return faults
