"""Chooses a block's method, and has it write the payload."""

from tdagzip.methods import PRIMED, STORED, TREE, papers
from tdagzip.methods.prior import LONGEST_PRIMED, PRIOR_ID_LENGTH
from tdagzip.planning import planner
from tdagzip.planning.settings import BY_NAME, Settings

_LONGEST_RECORD = 4096  # If its prior halves a block this short, a blank model is not worth a try.


def encode(data: bytes, settings: Settings) -> tuple[int, bytes]:
    """Return a method's id and its payload, which is never longer than `data`."""
    if settings.prior is None or len(data) > LONGEST_PRIMED:
        return _encode_blank(data, settings)
    code = settings.prior.encode(data, len(data) - PRIOR_ID_LENGTH - 1)
    if code is not None and 2 * len(code) <= len(data) <= _LONGEST_RECORD:
        return PRIMED, code
    method, payload = _encode_blank(data, settings)
    if code is not None and len(code) + PRIOR_ID_LENGTH < len(payload):
        return PRIMED, code
    return method, payload


def _encode_blank(data: bytes, settings: Settings) -> tuple[int, bytes]:
    """The same, with a model that knows nothing yet."""
    if paper := BY_NAME.get(settings.model):
        method = paper.method
        payload = papers.encode(paper, settings.coder, dict(settings.parameters), data)
    else:
        method, payload = TREE, planner.encode(data, settings)
    return (STORED, data) if payload is None else (method, payload)
