"""Runs one target under libFuzzer, for run.py: worker.py TARGET [FLAG ...] CORPUS_OR_INPUT"""

import sys
from contextlib import nullcontext
from pathlib import Path

import atheris
import sanitized

ROOT = Path(__file__).resolve().parents[2]
MUCH_PYTHON = ("frames", "mix", "round_trip")  # The others are spared seconds of instrumenting.


def main():
    name, corpus = sys.argv.pop(1), Path(sys.argv[-1])
    sys.path.insert(0, str(ROOT))
    sanitized.install()
    # What is imported here guides the fuzzer. The models' Python twins load later, and do not.
    with atheris.instrument_imports(include=["tdagzip"]) if name in MUCH_PYTHON else nullcontext():
        if name == "frames":
            import frames as family
        elif name == "priors":
            import priors as family
        else:
            import payloads as family

    target, make_seeds = family.TARGETS[name]
    if corpus.is_dir():
        for number, seed in enumerate(make_seeds()):
            (corpus / f"seed-{number}").write_bytes(seed)
    atheris.Setup(sys.argv, target)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
