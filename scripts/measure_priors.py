"""Compare priors with zstd's dictionaries on small records.

    python scripts/measure_priors.py FOLDER

FOLDER is one that gather_kinds.py filled. Each of its JSON, log and source files is cut into
records of 200 bytes to 4 KB. Both programs train on the same records, and are measured on others.
"""

import argparse
import json
import random
import tarfile
import time
from collections.abc import Iterator
from pathlib import Path

import zstandard

import tdagzip

SHORTEST, SHORT, LONGEST = 200, 400, 4096
MOST_TESTED = 500
FEW = 100
DICTIONARY_SIZES = (16 << 10, 112_640, 1 << 20)  # The second is zstd's default.


def values_in(value: object) -> Iterator[bytes]:
    """The largest parts of a JSON value that fit a record."""
    text = json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()
    if len(text) <= LONGEST:
        yield text
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from values_in(part)


def json_records(text: str) -> Iterator[bytes]:
    """The records of one or more JSON documents."""
    while text := text.lstrip():
        value, end = json.JSONDecoder().raw_decode(text)
        yield from values_in(value)
        text = text[end:]


def runs_of_lines(text: bytes, longest: int) -> Iterator[bytes]:
    """Whole lines, joined to lengths that are spread evenly on a logarithmic scale."""
    chance, run, wanted = random.Random(len(text)), b"", SHORTEST
    for line in text.splitlines(keepends=True):
        run += line
        if len(run) >= wanted:
            yield run
            run, wanted = b"", int(SHORTEST * (longest / SHORTEST) ** chance.random())


def record_sets(folder: Path) -> Iterator[tuple[str, list[bytes]]]:
    """Each set's name and its records, shuffled."""
    found: dict[str, list[bytes]] = {}
    for path in sorted(folder.glob("json-*")):
        found[path.stem] = list(json_records(path.read_text("utf-8")))
    for path in sorted(folder.glob("log-*")):
        text = path.read_bytes()
        found[path.stem] = list(runs_of_lines(text, LONGEST))
        lines = text.splitlines(keepends=True)
        found[f"{path.stem}, short"] = [line for line in lines if len(line) <= SHORT]
    for path in sorted(folder.glob("source-*")):
        with tarfile.open(path) as archive:
            texts = [file.read() for member in archive if (file := archive.extractfile(member))]
        # A file gives one record, so that no part of a tested file was trained on.
        chance = random.Random(0)
        found[path.stem] = [text[: chance.randint(SHORTEST, LONGEST)] for text in texts]
    for name, records in found.items():
        records = [record for record in records if SHORTEST <= len(record) <= LONGEST]
        random.Random(0).shuffle(records)
        if len(records) >= FEW:
            yield name, records


def trials(folder: Path) -> Iterator[tuple[str, list[bytes], list[bytes]]]:
    """Each trial's name, its samples, and the records that are held out."""
    for name, records in record_sets(folder):
        count = min(len(records) // 3, MOST_TESTED)
        tested, samples = records[:count], records[count:]
        if len(samples) > 2 * FEW:
            yield name, samples[:FEW], tested
        yield name, samples, tested


def zstd_total(samples: list[bytes], tested: list[bytes]) -> int:
    """The least total among the dictionary sizes, with a checksum, as the zstd command writes."""
    totals = []
    for size in DICTIONARY_SIZES:
        dictionary = zstandard.train_dictionary(size, list(samples), level=19)
        zstd = zstandard.ZstdCompressor(19, dictionary, write_checksum=True)
        totals.append(sum(len(zstd.compress(record)) for record in tested))
    return min(totals)


def measure(samples: list[bytes], tested: list[bytes]) -> list[str]:
    """One row's figures."""
    stored = bytes(tdagzip.train(samples))
    start = time.process_time()
    prior = tdagzip.Prior(stored)
    tdagzip.compress(tested[0], prior=prior)
    loaded = time.process_time()
    frames = [tdagzip.compress(record, prior=prior) for record in tested]
    seconds = time.process_time() - loaded
    if [tdagzip.decompress(frame, prior=prior) for frame in frames] != tested:
        raise SystemExit("a record did not come back")
    count, ours, theirs = len(tested), sum(map(len, frames)), zstd_total(samples, tested)
    means = (f"{total / count:,.1f}" for total in (sum(map(len, tested)), theirs, ours))
    speed = f"{loaded - start:.2f}", f"{count / seconds:,.0f}"
    return [f"{len(samples):,}", *means, f"{1 - ours / theirs:.1%}", *speed]


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    print("| records | samples | original | zstd | tdagzip | smaller by | load, s | records/s |")
    print("|---|" + "--:|" * 7)
    for name, samples, tested in trials(folder):
        print("|", " | ".join([name, *measure(samples, tested)]), "|", flush=True)


if __name__ == "__main__":
    main()
