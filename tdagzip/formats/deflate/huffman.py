"""Predicts a dynamic block's header from its tokens, by making the choices that zlib makes.

Many Huffman codes are equally short, so the order in which ties are broken matters. The twin is
formats/deflate/huffman.h.
"""

from collections.abc import Sequence

from tdagzip.formats.deflate.syntax import AGAIN, FEW_ZEROS, MANY_ZEROS, RUN_BASES, RUN_BITS


def lengths_for(counts: Sequence[int], most_bits: int) -> list[int]:
    """The length of each symbol's word in a Huffman code, of which none is over `most_bits`."""
    weights = [(count, 0) for count in counts]  # With each subtree's height, which breaks ties.
    heap = [symbol for symbol, count in enumerate(counts) if count]
    while len(heap) < 2:  # Some decoders cannot read a code of one word.
        last = max(heap, default=-1)
        heap.append(last + 1 if last < 2 else 0)
        weights[heap[-1]] = 1, 0
    for place in reversed(range(len(heap) // 2)):
        _sink(heap, place, weights)

    parents: dict[int, int] = {}  # In the order of joining, which is from light to heavy.
    while len(heap) > 1:
        first, heap[0] = heap[0], heap[-1]
        heap.pop()
        _sink(heap, 0, weights)
        parents[first] = parents[heap[0]] = len(weights)
        pair = weights[first], weights[heap[0]]
        heap[0] = len(weights)
        weights.append((pair[0][0] + pair[1][0], max(pair[0][1], pair[1][1]) + 1))
        _sink(heap, 0, weights)

    depths, too_deep = [0] * len(weights), 0
    for node in reversed(parents):
        too_deep += depths[parents[node]] == most_bits
        depths[node] = min(depths[parents[node]] + 1, most_bits)
    if too_deep:
        leaves = [node for node in parents if node < len(counts)]
        shared_out = _make_room([depths[leaf] for leaf in leaves], too_deep, most_bits)
        for leaf, depth in zip(leaves, shared_out, strict=True):
            depths[leaf] = depth
    return depths[: len(counts)]


def next_run(lengths: Sequence[int], place: int, start: int, end: int) -> tuple[int, int]:
    """The symbol and count of the run at `place`, in an alphabet from `start` up to `end`."""
    length, count = lengths[place], 1
    while place + count < end and lengths[place + count] == length:
        count += 1
    if length:
        symbol = AGAIN if place > start and lengths[place - 1] == length else length
    else:
        symbol = MANY_ZEROS if count >= RUN_BASES[MANY_ZEROS] else FEW_ZEROS
    if count < RUN_BASES[symbol]:
        return length, 1
    return symbol, min(count, RUN_BASES[symbol] + (1 << RUN_BITS[symbol]) - 1)


def _sink(heap: list[int], place: int, weights: list[tuple[int, int]]) -> None:
    node = heap[place]
    while (child := 2 * place + 1) < len(heap):
        if child + 1 < len(heap) and weights[heap[child + 1]] <= weights[heap[child]]:
            child += 1
        if weights[node] <= weights[heap[child]]:
            break
        heap[place], place = heap[child], child
    heap[place] = node


def _make_room(depths: list[int], too_deep: int, most_bits: int) -> list[int]:
    """Move short words down until those that were too long fit. Returns the longest first."""
    tally = [depths.count(depth) for depth in range(most_bits + 1)]
    for _ in range(0, too_deep, 2):
        depth = max(depth for depth in range(most_bits) if tally[depth])
        tally[depth] -= 1
        tally[depth + 1] += 2
        tally[most_bits] -= 1
    return [depth for depth in range(most_bits, 0, -1) for _ in range(tally[depth])]
