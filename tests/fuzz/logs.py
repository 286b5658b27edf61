"""Judges a run of libFuzzer, for both runners."""

import re

_PROGRESS = re.compile(r"(?m)^(#\d+\t|INFO: Instrumenting|.*failed to allocate|\s*NEW_FUNC).*\n")


def passed(target, log, status):
    """Print the verdict, and for a failure its log. A run that counted no inputs has failed."""
    text = log.read_text(errors="replace")
    inputs = re.search(r"number_of_executed_units: (\d+)", text)
    if status or not inputs:
        print(_PROGRESS.sub("", text))
        print(f"{target}: FAILED")
        return False
    print(f"{target}: {int(inputs[1]):,} inputs passed", flush=True)
    return True
