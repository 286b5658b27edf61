"""Gathers the text that the built-in start is fitted on, from the packages in start_sources.toml.

    python scripts/start_sources.py CACHE [--dump DIR]

The documents and their order are the same on every machine. This also writes the table of credits
in docs/development/start.md.
"""

import argparse
import html
import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path

import start_logs
from packages import Document, Package, Share, members, rank, read_table, write

KINDS = ("english", "source", "markup", "json", "logs")
SOURCES = read_table(Path(__file__).with_suffix(".toml"))
CREDITS = Path(__file__).parent.parent / "docs/development/start.md"

# Many short documents teach more about small files than a few long ones.
MIN_SIZE = 150
MAX_SIZE = 16_384
MAX_CODE_LINE = 400  # Code with a longer line is minified, or is data.
COMPACT_JSON_EVERY = 3  # Packages indent their JSON, but programs mostly send it compact.
WRITTEN_LOGS_SIZE = 2_700_000

# The table's patterns leave out what a package's copyright file puts under other terms. This is a
# second guard, for files that say so themselves.
OTHER_TERMS = re.compile(
    rb"General\s+Public\s+Licen|Free\s+Documentation\s+Licen|Mozilla\s+Public|Share-?Alike"
    rb"|[Bb][Yy]-[Ss][Aa]\b|GPL|creativecommons\.org/licenses/by"
)
BLOB = re.compile(rb"\0|;base64,|-----BEGIN |^[A-Za-z0-9+/]{72,}$|[\"'>][A-Za-z0-9+/]{200}", re.M)
GENERATED = re.compile(rb"(?i)do not edit|generated (by|from|automatically)|auto-?generated")
TAG = re.compile(r"<[^>]*>")
LOG_LINE = re.compile(r"[^='\"]{0,40}\d\d:\d\d:\d\d|\[ *\d+\.\d{6}\]")


def whole(text: str) -> list[str]:
    """The file as it is."""
    return [text]


def pieces(text: str) -> list[str]:
    """A book, cut at the ends of lines, without Project Gutenberg's notices."""
    text = re.sub(r"(?s)\A.*?\*\*\* ?START OF.*?\n", "", text)
    text = re.split(r"\*\*\* ?END OF|End of (?:the )?Project Gutenberg", text)[0]
    return re.findall(rf"(?s).{{1,{MAX_SIZE}}}\n", text)


def paragraphs(text: str) -> list[str]:
    """The prose of a web page, with a line for each paragraph."""
    found = re.findall(r"(?s)<p>(.*?)(?=</?(?:p|pre|div|h\d|[uod]l|table|blockquote)\b)", text)
    lines = (" ".join(html.unescape(TAG.sub("", each)).split()) for each in found)
    return ["".join(line + "\n\n" for line in lines if len(line) > MIN_SIZE)]


def listing(text: str) -> list[str]:
    """The Java in one of Javadoc's pages of source code."""
    lines = re.findall(r'<span id="line-\d+">(.*)</span>', text)
    return ["".join(html.unescape(line) + "\n" for line in lines)]


def responses(text: str) -> list[str]:
    """The replies that a client's tests expect: a file of JSON, or the JSON in Go's raw strings."""
    if text.startswith(("{", "[")):
        return [text]
    found = []
    for string in re.findall(r"`\s*([{[][^`]*)`", text):
        try:
            found.append(json.dumps(json.loads(string), indent=2, ensure_ascii=False) + "\n")
        except ValueError:
            continue
    return found


def templates(text: str) -> list[str]:
    """The XML in Python's long strings."""
    return re.findall(r'(?s)"""\s*(<.*?>)\s*"""', text)


def log_lines(text: str) -> list[str]:
    """The lines of logs that a module's docstrings quote."""
    quoted = re.findall(r"(?m)^ {4,}([\w\[].{40,})$", text)
    return ["".join(line + "\n" for line in quoted if LOG_LINE.match(line))]


TAKES: dict[str, Callable[[str], list[str]]] = {
    take.__name__: take
    for take in (whole, pieces, paragraphs, listing, responses, templates, log_lines)
}


def compact(text: str) -> str:
    """The JSON without its white space, or unchanged if it is not one value."""
    try:
        return json.dumps(json.loads(text), separators=(",", ":"), ensure_ascii=False)
    except ValueError:
        return text


def is_typical(kind: str, text: bytes) -> bool:
    """Whether the text is like what a person would write, or keep, of its kind."""
    if len(text) < MIN_SIZE or BLOB.search(text):
        return False
    if kind == "source":
        return max(map(len, text.splitlines())) <= MAX_CODE_LINE and not GENERATED.search(
            text[:999]
        )
    return True


def candidates(kind: str, share: Share, files: dict[str, bytes]) -> Iterator[tuple[str, bytes]]:
    """The names and texts that a share could take, in an order given by the names' hashes."""
    for path in sorted(filter(share.has, files), key=rank):
        if OTHER_TERMS.search(files[path]):
            continue
        try:
            parts = TAKES[share.take](files[path].decode())
        except UnicodeDecodeError:
            continue
        named = {f"{path}.{n}" if len(parts) > 1 else path: part for n, part in enumerate(parts)}
        for name in sorted(named, key=rank):
            is_compact = kind == "json" and rank(name) % COMPACT_JSON_EVERY == 0
            text = (compact(named[name]) if is_compact else named[name]).encode()[:MAX_SIZE]
            if is_typical(kind, text):
                yield name, text


def gather(package: Package, folder: Path, seen: set[bytes]) -> Iterator[Document]:
    """The package's documents, but for those that start like one already seen."""
    files = dict(members(package, folder))
    for kind, share in package.shares.items():
        found = candidates(kind, share, files)
        if share.take == "pieces":  # Or the first book would fill the share.
            found = iter(sorted(found, key=lambda each: rank(each[0])))
        room = share.kb * 1000
        for name, text in found:
            if (start := text[: MAX_SIZE // 4]) not in seen:
                seen.add(start)
                yield Document(package.name, kind, name, text)
                room -= len(text)
                if room <= 0:
                    break


def documents(folder: Path) -> Iterator[Document]:
    """All the text, source by source, with the packages kept in the folder."""
    seen: set[bytes] = set()
    gathered = [each for package in SOURCES for each in gather(package, folder, seen)]
    yield from gathered
    code = [each for each in gathered if each.kind == "source"]
    yield from start_logs.documents(code, WRITTEN_LOGS_SIZE)


def write_credits() -> None:
    """Replace the table that ends the page of credits."""
    head = "| source | version | kinds | terms | credit |\n"
    rows = [
        f"| {'Debian' if each.apt else 'PyPI'} `{each.name}` | {each.apt or each.pip} "
        f"| {', '.join(each.shares)} | {each.terms} | {each.credit} |\n"
        for each in SOURCES
    ]
    page = CREDITS.read_text(encoding="utf-8").partition(head)[0]
    CREDITS.write_text(page + head + "|---|---|---|---|---|\n" + "".join(rows), encoding="utf-8")


def main() -> None:
    """Gather the documents, and say how much there is of each kind."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cache", type=Path, metavar="CACHE", help="where to keep the packages")
    parser.add_argument("--dump", type=Path, metavar="DIR", help="save the documents as files")
    arguments = parser.parse_args()
    gathered = list(documents(arguments.cache))
    if arguments.dump:
        write(gathered, arguments.dump)
    write_credits()
    for kind in KINDS:
        texts = [each for each in gathered if each.kind == kind]
        size, sources = sum(len(each.text) for each in texts), {each.source for each in texts}
        print(f"{kind:8} {size:>10,} bytes {len(texts):>6,} documents {len(sources):>4} sources")


if __name__ == "__main__":
    main()
