"""Seeds for the native targets: the calls that real work makes of the C functions."""

import hashlib
import io
import random
from collections import Counter
from contextlib import ExitStack, suppress
from unittest.mock import patch

import calls
import seeds

import tdagzip
from tdagzip import _native
from tdagzip.apps.explain import costs
from tdagzip.bench import fgk, lzw
from tdagzip.encoder import alphabets, drafts
from tdagzip.methods.mix import engine, starts
from tdagzip.methods.prior.learner import learner
from tdagzip.methods.sorting import SortingModel
from tdagzip.methods.tree.transforms import TRANSFORMS

LONGEST = 200_000
_LONG = 1 << 14  # Long inputs are slow, so a function has few of them.
_MOST_SHORT, _MOST_LONG = 150, 6


def record(corpus):
    """Write the seeds into a folder for each target."""
    inputs = []  # Each has its target, its first function, its calls, and their results.

    def recording(target, place, function):
        def call(*arguments):
            kept = next(filter(calls.is_kept, arguments), None)
            own = next((one for one in reversed(inputs) if kept in one[3]), None) if kept else None
            if not own:
                inputs.append(own := (target, function.__name__, [], []))
            result = function(*arguments)
            if len(own[2]) < calls.MOST_CALLS:
                with suppress(ValueError):  # It uses an object that was made too late.
                    own[2].append(calls.pack(place, arguments, own[3]))
                    own[3].append(result if calls.is_kept(result) else None)
            return result

        return call

    with ExitStack() as stack:
        for target, names in calls.TARGETS.items():
            (corpus / target).mkdir(parents=True, exist_ok=True)
            for place, name in enumerate(names.split()):
                wrapped = recording(target, place, getattr(_native.core, name))
                stack.enter_context(patch.object(_native.core, name, wrapped))
        _work()
    random.Random(1).shuffle(inputs)
    counts = Counter()
    for target, name, data in dict.fromkeys((*one[:2], b"".join(one[2])) for one in inputs):
        is_long = len(data) > _LONG
        counts[name, is_long] += 0 < len(data) <= LONGEST
        if 0 < len(data) <= LONGEST and counts[name, is_long] <= (
            _MOST_LONG if is_long else _MOST_SHORT
        ):
            (corpus / target / hashlib.sha1(data).hexdigest()).write_bytes(data)


def _work():
    texts = {*seeds.TEXTS}
    for path in sorted((seeds.TESTS / "golden").glob("*.tdz")):
        with suppress(tdagzip.TdagzipError):
            texts.add(tdagzip.decompress(path.read_bytes(), max_output=1 << 20)[:100_000])
    for transform in TRANSFORMS:
        for text, choice in seeds.cases_of(transform):
            texts.add(text)
            if not transform.retired and (step := drafts.apply(transform, text, choice)):
                transform.decoder.undo(step.head, [one.data for one in step.children], len(text))
    for text in sorted(texts):
        for level in 1, 6:
            tdagzip.decompress(
                tdagzip.compress(text, level=level, window=20_000, block_size=90_000)
            )
    long = (seeds.PROSE + seeds.C + seeds.NOISE) * 20
    for text in seeds.PROSE[:600], seeds.NOISE[:300], b"a" * 999, long[:70_000]:
        lzw.decode(lzw.encode(text))
        fgk.decode(fgk.encode(text))
        for model in "tdag", "alz", "definitions":
            for coder in "huffman", "arithmetic":
                tdagzip.decompress(tdagzip.compress(text, model=model, coder=coder))
        for model in SortingModel(), SortingModel(alphabets.choose(text)):
            model.decode(model.encode(text, 3 * len(text)), len(text))
    for size in 10, 9000:
        packed = tdagzip.compress(long[:size], level=1, parity=20)
        tdagzip.check(io.BytesIO(bytes(2048) + packed[2048:]))
    near = seeds.C[:3000].replace(b";", b",")
    for old in seeds.C[:3000], seeds.C[:600]:
        tdagzip.decompress(tdagzip.compress(near, patch_from=old), patch_from=old)
    prior = tdagzip.train([seeds.C[:200], seeds.C[200:500]])
    tdagzip.decompress(tdagzip.compress(seeds.C[100:600], prior=prior), prior=prior)
    for level in 1, 9:
        costs.measure(seeds.C, level, baseline=seeds.LISP)
    for recipe in seeds.spelled_recipes():
        for text in seeds.C[:500], seeds.CALLS[:300]:
            engine.decode(engine.encode(text, recipe, None, 9999), recipe, None, len(text))
    for real in starts.load(starts.GENERAL):  # A whole start is too long for a seed.
        rows = b"".join(
            real.start.rows[at : at + 20] for at in range(0, len(real.start.rows), 2000)
        )
        start = real.start._replace(buckets=real.start.buckets[:800], rows=rows)
        recipe, text = real._replace(start=start).fitted(300), seeds.C[:300]
        engine.decode(engine.encode(text, recipe, None, 9999), recipe, None, len(text))
        learner(recipe, None, []).code(False, text, 9999)
