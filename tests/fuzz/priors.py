"""The target for priors: a file, with its hash made right, and then records coded with it."""

from hashlib import sha256

import seeds
from checks import agreed, outcome, paths_for

from tdagzip import TdagzipError
from tdagzip.encoder import training
from tdagzip.encoder.prior_menus import RECIPES
from tdagzip.methods.mix import starts, successor_tables
from tdagzip.methods.prior import stored
from tdagzip.methods.prior.learner import ample_room
from tdagzip.methods.prior.primed import Primed

MOST_TEXT, MOST_BITS = 40_000, 16  # A larger prior is only read.
RECORD = seeds.C[:40] * 2


def priors(body):
    data = body + sha256(body).digest()
    found = outcome("python", stored.unpack, data)
    if found is None or sum(found.sizes) > MOST_TEXT or found.recipe.table_bits > MOST_BITS:
        return
    agreed(paths_for(body, 8 * sum(found.sizes), mix=True), _use, data)


def _use(data):
    prior = Primed(data)
    code = prior.encode(RECORD, ample_room(len(RECORD)))
    try:
        noise = prior.decode(data[-32:], 100)
    except TdagzipError:
        noise = None
    assert prior.encode(RECORD, len(code)) == code, "a record left a trace"
    assert prior.decode(code, len(RECORD)) == RECORD
    return code, noise


def _seeds():
    samples = [seeds.C[:100], seeds.PROSE[:60], seeds.C[20:90]]
    for number, recipe in enumerate(
        [*RECIPES, starts.recipe_of(starts.LIGHT), *seeds.spelled_recipes()]
    ):
        successors = successor_tables.COMMON if number % 4 == 1 else None
        small = recipe._replace(cursors=1).fitted(200)
        yield stored.pack(training._code(samples, small, successors))[:-32]


TARGETS = {"priors": (priors, _seeds)}
