"""Fit the starting weights of `Predictor`, or measure it. Fitting needs numpy.

    python scripts/fit_predictor.py fit FOLDER [TEXT...]    rewrites models/predictor/start.py
    python scripts/fit_predictor.py measure FOLDER

FOLDER has a .txt file for each user, with an event on each line. Every second file, in the order
of their names, is held out of the fit. The start of each TEXT is fitted as characters and as words.
docs/development/data.md says where to get the data that the present weights were fitted on.
"""

import argparse
import random
import textwrap
import time
from array import array
from itertools import islice
from pathlib import Path
from statistics import fmean

from tdagzip.apps.cache.simulation import automaton
from tdagzip.apps.lab import smart_home
from tdagzip.models.predictor import start
from tdagzip.models.predictor.hints import STARTS, TABLES, WEIGHTS, HintedEvidence
from tdagzip.models.predictor.memory import Memory
from tdagzip.models.predictor.model import Predictor

STEPS = 70
PENALTY = 30.0  # On the squares of the parameters, against the cost of all events in nats.
PENALTY_GROWTH = 4.0  # For each further axis along which a parameter varies.
HEADER = '''"""The weights that a predictor starts from. Written by scripts/fit_predictor.py.

Fitted on trainees' shell commands (Švábenský, Vykopal, Seda and Čeleda, Data in Brief, 2021,
doi 10.1016/j.dib.2021.107398), on text from the Calgary corpus (Bell, Cleary and Witten), and on
generated routines, habits, homes and automata.
"""

# 16 times the base-2 logarithm of each cell's weight, in the order of `hints.TABLES`.
'''


def routines():
    """Machine-like streams, since people's commands have few long contexts to learn from."""
    rng = random.Random(1)
    for number in range(32):
        events = []
        size, noise = rng.choice([2, 3, 5, 12, 40, 200]), rng.choice([0, 0, 0.02])
        for _ in range(2):  # The routine changes once.
            cycle = rng.choices(range(size), k=rng.randint(3, rng.choice([12, 60])))
            if number % 2:  # Only a long context tells these two halves apart.
                cycle = [*cycle, size, *cycle, size + 1]
            events += cycle * rng.randint(6, 14)
        yield [rng.randrange(size) if rng.random() < noise else event for event in events]


def habits():
    """Long streams whose habits drift, since the histories are too short to show any forgetting.

    An event is a habitual follower of the last one or two, or a recent event, or any event.
    """
    rng = random.Random(2)
    for _ in range(12):
        size, drift = rng.choice([12, 40, 150, 600]), rng.choice([0.005, 0.02, 0.05])
        ways = [rng.uniform(1, 4), rng.uniform(0, 2), rng.uniform(0.5, 2), rng.uniform(0.5, 2)]
        zipf = [1 / rank for rank in range(1, size + 1)]
        events, followers = rng.choices(range(size), zipf, k=2), {}
        while len(events) < 1500:
            [event] = rng.choices(range(size), zipf)
            [way] = rng.choices([1, 2, "recent", "any"], ways)
            if way == "recent":
                event = events[-min(len(events), 1 + int(rng.expovariate(0.2)))]
            elif way != "any":
                context = tuple(events[-way:])
                if context not in followers or rng.random() < drift:
                    followers[context] = event
                event = followers[context]
            events.append(event)
        yield events


def homes():
    """Fixed routines, with stray events among them."""
    rng = random.Random(9)
    for noise in 0.03, 0.08, 0.12, 0.2:
        yield [event.name for event in islice(smart_home.home(rng, noise), 800)]


def machines():
    """Streams that never drift: a random automaton's, with repeats and with noise."""
    rng = random.Random(3)
    for _ in range(10):
        size = rng.choice([8, 14, 30])
        source, zipf = automaton(range(size), rng), [1 / rank for rank in range(1, size + 1)]
        noise, repeats, events = rng.choice([0.1, 0.2, 0.35]), rng.choice([0, 0.15, 0.3]), []
        while len(events) < 1000:
            if events and rng.random() < repeats:
                events.append(events[-1])
            else:
                events += rng.choices(range(size), zipf) if rng.random() < noise else [next(source)]
        yield events


def gather(streams):
    """Every outcome of every event: its facts, its prior odds, and whether it came."""
    facts, fact_counts, outcome_counts = array("q"), array("q"), array("q")
    priors, came, shares = array("d"), array("d"), array("d")
    for events, share in streams:
        memory = Memory(1 << 15, 1 << 15)
        for event in events:
            evidence = HintedEvidence(memory)
            actual = evidence.facts_of(event, memory)
            for outcome in evidence.facts:
                facts.extend(outcome)
                fact_counts.append(len(outcome))
                came.append(outcome is actual)
            priors.extend([1] * len(evidence.candidates) + [evidence.rare_count, 1])
            outcome_counts.append(len(evidence.facts))
            shares.append(share)
            memory.add(event)
    return facts, fact_counts, outcome_counts, priors, came, shares


def ties(np):
    """Pairs of a cell and a parameter, and each parameter's penalty.

    A cell's logarithm is the sum of its parameters. It has its own, and shares one along each axis
    and each plane, which fills in the rare cells.
    """
    cells, parameters, penalties, count = [], [], [], 0
    for first, shape in zip(STARTS, TABLES.values(), strict=True):
        for kept in range(1 << len(shape)):
            part = [length if kept >> axis & 1 else 1 for axis, length in enumerate(shape)]
            numbers = np.arange(np.prod(part)).reshape(part)
            parameters.append(count + np.broadcast_to(numbers, shape).ravel())
            cells.append(first + np.arange(np.prod(shape)))
            penalties += [PENALTY * PENALTY_GROWTH ** (kept.bit_count() - 1)] * numbers.size
            count += numbers.size
    return np.concatenate(cells), np.concatenate(parameters), np.array(penalties)


def fit(users, texts):
    """Minimise the cost of all events with Adam, and write the weights."""
    import numpy as np

    # Users count alike in the measure, so the events of a long history count for less.
    mean = fmean(map(len, users))
    streams = [(events, (mean / len(events)) ** 0.5) for events in users]
    made = (routines, 500, 0.05), (habits, 1000, 0.8), (homes, 800, 0.1), (machines, 1000, 0.3)
    streams += [(events[:most], share) for make, most, share in made for events in make()]
    streams += [(events, 0.1) for text in texts for events in (text[:2500], text.split()[:1200])]
    facts, fact_counts, outcome_counts, priors, came, shares = map(np.asarray, gather(streams))
    first_facts = np.cumsum(fact_counts) - fact_counts
    first_outcomes = np.cumsum(outcome_counts) - outcome_counts
    shares = shares.repeat(outcome_counts)
    cells, parameters, penalties = ties(np)
    values, momentum, scale = np.zeros((3, len(penalties)))
    for step in range(1, STEPS + 1):
        logarithms = np.bincount(cells, values[parameters])
        odds = priors * np.exp(np.add.reduceat(logarithms[facts], first_facts))
        chances = odds / np.add.reduceat(odds, first_outcomes).repeat(outcome_counts)
        slopes = np.bincount(facts, ((chances - came) * shares).repeat(fact_counts), WEIGHTS)
        gradient = np.bincount(parameters, slopes[cells]) + penalties * values
        momentum += 0.15 * (gradient - momentum)
        scale += max(0.05, 1 / step) * (gradient**2 - scale)
        values -= 0.08 * (1 - step / STEPS) * momentum / (np.sqrt(scale) + 1e-9)
    text = textwrap.fill(" ".join(str(round(x * 16 / np.log(2))) for x in logarithms), 100)
    Path(start.__file__).write_text(f'{HEADER}LOGARITHMS = """\n{text}\n"""\n', "utf-8")


def accuracy(events):
    """The percentages of events that were the likeliest, and among the five likeliest."""
    model, first, five = Predictor(), 0, 0
    for event in events:
        guesses = [symbol for symbol, _ in model.predict(5)]
        first += event in guesses[:1]
        five += event in guesses
        model.observe(event)
    return 100 * first / len(events), 100 * five / len(events)


def measure(users):
    began = time.process_time()
    scores = [accuracy(events) for events in users]
    print(f"{sum(map(len, users)) / (time.process_time() - began):,.0f} events a second")
    for name, part in {"fitted": scores[::2], "held out": scores[1::2], "all": scores}.items():
        if part:
            first, five = map(fmean, zip(*part, strict=True))
            print(f"{name:8} {len(part):3} users  top-1 {first:.2f}%  top-5 {five:.2f}%")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("action", choices=["fit", "measure"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("texts", type=Path, nargs="*")
    options = parser.parse_args()
    users = [path.read_text("utf-8").splitlines() for path in sorted(options.folder.glob("*.txt"))]
    if not users or not all(users):
        parser.error(f"{options.folder} must hold .txt files, none of them empty")
    if options.action == "fit":
        fit(users[::2], [path.read_text("latin-1") for path in options.texts])
    else:
        measure(users)


if __name__ == "__main__":
    main()
