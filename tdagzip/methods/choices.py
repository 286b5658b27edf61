"""The levels, models and coders that a caller can ask for. Checking them needs no encoder."""

from collections.abc import Mapping

from tdagzip.methods import tdag
from tdagzip.methods.papers import BY_NAME, CODERS
from tdagzip.methods.parameters import Value

NUMBERS, DEFAULT_LEVEL = range(1, 10), 6  # encoder/levels.py says what each level does.

MODELS = ("mix", *BY_NAME)
DEFAULT_CODERS = dict.fromkeys(MODELS, "arithmetic") | {"tdag": "huffman"}


def checked(
    model: str, coder: str | None, parameters: Mapping[str, Value]
) -> tuple[str, tuple[tuple[str, int], ...]]:
    """The coder, which is the model's own if none is named, and each parameter's number."""
    if model not in MODELS:
        raise ValueError(f"model must be one of {', '.join(MODELS)}, not {model!r}")
    if coder is not None and coder not in CODERS:
        raise ValueError(f"coder must be {' or '.join(CODERS)}, not {coder!r}")
    paper = BY_NAME.get(model)
    if paper is None and coder == "huffman":
        raise ValueError(f"the huffman coder needs one of these models: {', '.join(BY_NAME)}")
    known = {one.name: one for one in paper.parameters} if paper else {}
    for name in parameters:
        if name not in known:
            others = f"; it has {', '.join(known)}" if known else ""
            raise ValueError(f"the {model} model has no parameter {name!r}{others}")
    coder = coder or DEFAULT_CODERS[model]
    numbers = {name: known[name].number(value) for name, value in parameters.items()}
    return coder, tuple((tdag.implied(coder, numbers) if model == "tdag" else numbers).items())
