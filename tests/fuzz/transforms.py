"""Two targets for each row of TRANSFORMS, both seeded from its module in tests/cases."""

import zlib
from functools import cache, partial

import seeds
from checks import C_KERNELS, LARGEST_IN_PYTHON, agreed, outcome, within_bounds

from tdagzip.coders.varint import Reader, pack_numbers
from tdagzip.encoder import drafts
from tdagzip.encoder.settings import Settings
from tdagzip.methods.tree.transforms import TRANSFORMS

LARGEST = 1 << 16  # A few bytes may stand for a whole block, so above this only `check` runs.

cases_of = cache(seeds.cases_of)


def apply(transform, data):
    """The input is a byte that picks one case's choice, and then a text."""
    if len(data) < 2:
        return
    cases = cases_of(transform)
    (_, choice), text = cases[data[0] % len(cases)], data[1:]
    paths = _paths_for(data, len(text))
    applied = agreed(paths, lambda: [drafts.apply(transform, text, choice)])
    assert applied is not None, "`apply` raised an error, where it should decline"
    if step := applied[0]:
        streams = [stream.data for stream in step.children]
        assert _undone(transform, paths, pack_numbers(step.head), streams, len(text)) == text


def undo(transform, data):
    """The input is a size, less 1, in three bytes, and a head. Each stream follows a CUT."""
    size, (head, *streams) = int.from_bytes(data[:3], "little") + 1, data[3:].split(seeds.CUT)
    if not streams:
        return
    if size > LARGEST:
        outcome(C_KERNELS[0], _read, transform, head, streams, size)
    else:
        text = _undone(transform, _paths_for(data, size), head, streams, size)
        assert text is None or len(text) == size


def detect(transform, data):
    """The input is as for `apply`, but the transform's detector makes the choice."""
    found = agreed(C_KERNELS, lambda: [transform.detector.unpack(data[1:], LARGEST, Settings())])
    assert found is not None, "`unpack` raised an error, where it should decline"


def _paths_for(data, size):
    """Transforms are quick enough in Python to be compared more often than models are."""
    in_python = size <= LARGEST_IN_PYTHON and zlib.crc32(data) % 8 == 0
    return [*C_KERNELS, "python"] if in_python else C_KERNELS


def _read(transform, packed_head, streams, size):
    """The head, checked, and the memory that undoing it should take."""
    head, sizes = transform.read_head(Reader(packed_head)), list(map(len, streams))
    transform.decoder.check(head, sizes, size)
    return head, transform.decoder.memory(head, sizes, size) + sum(sizes) + size


def _undone(transform, paths, packed_head, streams, size):
    """The bytes, or None if they are refused."""
    if found := outcome(C_KERNELS[0], _read, transform, packed_head, streams, size):
        head, estimate = found
        work = size + sum(map(len, streams))
        return agreed(
            paths, within_bounds, estimate, work, transform.decoder.undo, head, streams, size
        )
    return None


def _apply_seeds(transform):
    return [bytes([number]) + text for number, (text, _) in enumerate(cases_of(transform)[:256])]


def _undo_seeds(transform):
    """Each case as it was applied. The first also has each number of its head at either bound."""
    for number, (text, choice) in enumerate(cases_of(transform)):
        head, streams = seeds.applied(transform, text, choice)
        heads = [head]
        for place, (_, *bounds) in enumerate(transform.decoder.HEAD if number == 0 else ()):
            heads += ([*head[:place], bound, *head[place + 1 :]] for bound in bounds)
        for numbers in heads:
            fields = pack_numbers(numbers), *(stream.data for stream in streams)
            yield max(len(text) - 1, 0).to_bytes(3, "little") + seeds.CUT.join(fields)


TARGETS = {
    f"{target.__name__}_{one.name}": (partial(target, one), partial(make_seeds, one))
    for one in TRANSFORMS
    for target, make_seeds in [(apply, _apply_seeds), (undo, _undo_seeds)]
    if target is undo or not one.retired
}
TARGETS |= {
    f"detect_{one.name}": (partial(detect, one), partial(_apply_seeds, one))
    for one in TRANSFORMS
    if one.unpacks and not one.retired
}
