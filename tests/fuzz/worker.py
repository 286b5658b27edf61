"""Runs one target under libFuzzer, for run.py: worker.py TARGET [FLAG ...] CORPUS_OR_INPUT"""

import sys
from contextlib import nullcontext
from importlib import import_module
from pathlib import Path

import atheris
import sanitized

ROOT = Path(__file__).resolve().parents[2]
# The others are spared seconds of instrumenting.
MUCH_PYTHON = ("frames", "parity", "tree", "first_layout", "round_trip", "listing", "walker")
FAMILIES = {
    "parity": "parity",
    "frames": "frames",
    "priors": "priors",
    "listing": "tars",
    "walker": "tars",
}


def guiding():
    """What is imported under this guides the fuzzer. The models' Python twins load later."""
    return atheris.instrument_imports(include=["tdagzip"])


def find(name):
    """The target, and what makes its seeds."""
    verb, _, only = name.partition("_")
    of_transform = verb in ("apply", "undo", "detect")
    family = "transforms" if of_transform else FAMILIES.get(name, "payloads")
    if of_transform:
        with guiding():
            from tdagzip.methods.tree.transforms import TRANSFORMS

            (transform,) = (one for one in TRANSFORMS if one.name == only)
            _ = transform.decoder, transform.retired or transform.encoder
            _ = verb == "detect" and transform.detector
            import_module("seeds").cases_of(transform)  # A case may load more of the detector.
    with guiding() if name in MUCH_PYTHON else nullcontext():
        targets = import_module(family).TARGETS
        if name in ("tree", "first_layout"):  # These would load only when some data needs them.
            from tdagzip.methods.tree.stream_models import MODULES
            from tdagzip.methods.tree.transforms import TRANSFORMS

            for module in *MODULES.values(), *(f"{t.parent}.{t.name}.decode" for t in TRANSFORMS):
                import_module(module)
    return targets[name]


def main():
    name, corpus = sys.argv.pop(1), Path(sys.argv[-1])
    sys.path.insert(0, str(ROOT))
    sanitized.install()
    target, make_seeds = find(name)
    if corpus.is_dir():
        for number, seed in enumerate(make_seeds()):
            (corpus / f"seed-{number}").write_bytes(seed)
    atheris.Setup(sys.argv, target)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
