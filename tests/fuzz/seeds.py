"""Small inputs to start from, nearly all valid, which together reach all of each decoder."""

import math
import random
import runpy
from pathlib import Path

from tdagzip.encoder import payloads
from tdagzip.encoder.settings import Settings
from tdagzip.methods import papers
from tdagzip.models.mix.recipe import FACTS, MAX_SELECTORS, Context, Recipe

# Parts an input's fields, so that a mutation can change the length of one and spare the others.
CUT = b"\xfe<cut>"

TESTS = Path(__file__).resolve().parents[1]
_CORPORA = TESTS.parent / "corpora"
_chance = random.Random(1)

PROSE, C, LISP = ((_CORPORA / f"sample.{end}").read_bytes()[:1500] for end in ("txt", "c", "lisp"))
NOISE = _chance.randbytes(1100)
CALLS = b"".join(
    b"\x55\x48\x8b\x05\x10\0\0\0\xe8" + (900 - 13 * i).to_bytes(4, "little", signed=True)
    for i in range(90)
)
TONE = b"".join(round(9000 * math.sin(i / 9)).to_bytes(2, signed=True) for i in range(600))
RAMP = bytes((i % 48 * 3 + i // 48) % 256 for i in range(20_000))
TEXTS = [b"a", bytes(300), b"abracadabra" * 20, PROSE[:200], C, LISP, CALLS, TONE, NOISE[:300] * 3]


def spelled_recipes(facts=FACTS):
    """One for each copy of the C loop, and some with every fact and several cursors."""
    last = Context(0xFFFF)
    yield Recipe((last,), short_order=0, long_order=0)
    yield Recipe((last,), gate=20_000)
    each_fact = tuple(Context(0xFF, fact, 2**64 - 1) for fact in facts)
    for count in 1, 2, 3, 4, len(facts):
        yield Recipe(each_fact[-count:], stride=3 * count, cursors=count % 4 + 1, chunk_bits=6)
    yield Recipe(each_fact, selectors=(last,), stride=48, cursors=4, chunk_bits=4, table_bits=4)
    if len(facts) == len(FACTS):  # Method 1 has only one selector.
        yield Recipe(each_fact, selectors=each_fact[-MAX_SELECTORS:], gate=20_000)


def applied(transform, text, choice):
    """A case's head and streams."""
    return choice if transform.retired else transform.encoder.apply(text, choice)


def cases_of(transform):
    """Pairs of some bytes and a choice for the transform's `apply`."""
    module = runpy.run_path(TESTS / "cases" / f"{transform.name}.py")
    return list(module["cases"](random.Random(1)))


def paper_settings(name):
    """Both coders with the defaults, and with each parameter at each end of its range."""
    paper = papers.BY_NAME[name]
    ends = [((one.name, end),) for one in paper.parameters for end in (one.least, one.greatest)]
    if name == "tdag":
        ends += [(("freeze_after", 90), ("recheck", 0)), (("theta", 0), ("max_height", 255))]
    plain = [one for one in [(), *ends] if ("blend", 1) not in one]
    found = [Settings(6, name, coder, one) for coder in papers.CODERS for one in plain]
    if name == "tdag":
        found += [Settings(6, name, "arithmetic", (*one, ("blend", 1))) for one in plain]
    return found


def paper_payloads(paper):
    """Pairs of a size and a payload."""
    for settings in paper_settings(paper.name):
        for text in b"abracadabra" * 20, C:
            method, payload = payloads.encode(text, settings)
            if method == paper.method:
                yield len(text), payload
