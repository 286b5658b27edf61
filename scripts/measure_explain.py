"""Plants faults in real logs, and counts those that `explain --top 10` lists.

The table is for docs/guide/explain.md. Each trial spoils one line in each way.
"""

import json
import random
import re
import shlex
import subprocess
from pathlib import Path

import click
from measure import FILES, TDAGZIP, head, row

# What each fault replaces in a line, and with what.
FAULTS = {
    "a number times 1,000": (re.compile(rb"(?<=[ =])[1-9]\d*(?=\s)"), rb"\g<0>000"),
    "a strange word": (re.compile(rb"\b[A-Za-z]{3,}\b"), b"corrupt"),
    "a line cut at 40 bytes": (re.compile(rb"(?<=^.{40}).{10,}"), b""),
}


def planted(lines: list[bytes], chance: random.Random) -> tuple[bytes, list[int]]:
    """The log with the faults in it, and the number of each one's line."""
    lines, numbers = lines.copy(), []
    for pattern, replacement in FAULTS.values():
        fitting = [
            n for n, line in enumerate(lines, 1) if n not in numbers and pattern.search(line)
        ]
        numbers.append(number := chance.choice(fitting))
        line = lines[number - 1]
        match = chance.choice(list(pattern.finditer(line)))
        lines[number - 1] = line[: match.start()] + match.expand(replacement) + line[match.end() :]
    return b"".join(lines), numbers


def listed(log: bytes) -> set[int]:
    command = shlex.split(f"{TDAGZIP} explain --top 10 --json -")
    output = subprocess.run(command, input=log, capture_output=True, check=True).stdout
    return {line["line"] for line in json.loads(output)["lines"]}


@click.command(help=__doc__)
@FILES
@click.option("--trials", default=20)
def main(files: tuple[Path, ...], trials: int) -> None:
    head("log", "lines", *FAULTS)
    for file in files:
        lines, results = file.read_bytes().splitlines(keepends=True), []
        for seed in range(trials):
            log, numbers = planted(lines, random.Random(seed))
            found = listed(log)
            results.append([number in found for number in numbers])
        counts = map(sum, zip(*results, strict=True))
        row(file.name, len(lines), *(f"{count} of {trials}" for count in counts))


if __name__ == "__main__":
    main()
