"""The command for authorship."""

import os
from collections import Counter
from collections.abc import Sequence

import click

from tdagzip.apps.lab import reuse
from tdagzip.apps.lab.authorship import Judge
from tdagzip.apps.lab.samples import words
from tdagzip.cli import flags
from tdagzip.cli.commands.lab.shared import NO_FIGURE, PATH, entries, read_all, say, table
from tdagzip.cli.messages import fail, warn

_UNKNOWN = ("unknown", "disputed")
_FEW_WORDS = 1000
_LAYOUT = "a subfolder of texts for each author, and the texts to judge in one named 'unknown'"


@click.command("authorship")
@click.argument("folder", required=False, type=PATH, metavar="DIR")
@click.argument("paths", nargs=-1, type=PATH, metavar="[TEXT]...")
@click.option(
    "--author", "authors", multiple=True, metavar="NAME", help="A candidate (default: all)."
)
def authorship_command(folder: str | None, paths: Sequence[str], authors: Sequence[str]) -> None:
    """Find who wrote a text, from samples of each author.

    DIR has a subfolder of texts for each author. Each TEXT, a file or a folder, is judged. With no
    TEXT, judge the files in DIR itself and in a subfolder named unknown or disputed.
    """
    if folder is None:
        raise click.UsageError(f"Give a folder with {_LAYOUT}.")
    flags.kernel_in_use()
    inside = entries(folder)
    folders = {os.path.basename(path): path for path in inside if os.path.isdir(path)}
    spare = [folders.pop(name) for name in list(folders) if name.lower() in _UNKNOWN]
    for name in authors:
        if name not in folders:
            fail(f"{folder}: has no author named '{name}'; it has {', '.join(folders) or 'none'}")
    unknown = _texts(paths or [*filter(os.path.isfile, inside), *spare])
    if paths and not unknown:
        fail("found no text to judge")

    judged = set(map(os.path.realpath, unknown))  # These must not vouch for themselves.
    known = {}
    for name in authors or folders:
        texts = _texts([folders[name]])
        if own := [texts[path] for path in texts if os.path.realpath(path) not in judged]:
            known[name] = own
        elif not texts:
            warn(f"{folders[name]}: left out, because it has no texts")
    if len(known) < 2:
        fail(f"{folder}: needs two authors or more, with {_LAYOUT}")

    say(f"Reading {sum(map(len, known.values())):,} known texts by {len(known)} authors.")
    judge = Judge(known)
    say(f"Each sample of an author has {judge.sample_size:,} words and marks.")
    if judge.sample_size < _FEW_WORDS:
        warn("one author has very little text, which shortens every sample; --author can omit them")
    _show_verdicts(judge, unknown, folder, known)
    _show_accuracy(judge, {name: len(texts) for name, texts in known.items()})
    say(NO_FIGURE)


def _texts(paths: Sequence[str]) -> dict[str, str]:
    texts = read_all(paths)
    for path in [path for path in texts if not texts[path].strip()]:
        warn(f"{path}: left out, because it is blank")
        del texts[path]
    return texts


def _show_verdicts(
    judge: Judge, unknown: dict[str, str], folder: str, known: dict[str, list[str]]
) -> None:
    if not unknown:
        warn("no text to judge: name one after the folder, or put it in a subfolder 'unknown'")
        return
    verdicts = {path: judge.attribute(text) for path, text in unknown.items()}
    samples = {name: _plain(" ".join(texts)) for name, texts in known.items()}
    his = {path: reuse.closest_author(_plain(text), samples) for path, text in unknown.items()}
    rows = (
        (
            path.removeprefix(os.path.join(folder, "")),
            one.author,
            one.rival,
            f"{one.lead:.3f}",
            his[path],
        )
        for path, one in verdicts.items()
    )
    table(["text", "author", "next", "lead, bits a word", "by definitions"], rows)
    ours = [verdict.author for verdict in verdicts.values()]
    for title, names in (
        ("Verdicts", ours),
        ("By definitions, as Solomonoff proposed", his.values()),
    ):
        counts = Counter(names).most_common()
        say(f"{title}: " + ", ".join(f"{name} {n} of {len(ours)}" for name, n in counts) + ".")


def _plain(text: str) -> str:
    return " ".join(words(text))


def _show_accuracy(judge: Judge, known: dict[str, int]) -> None:
    results = list(judge.leave_one_out())
    if not results:
        say("No accuracy can be measured: that needs several texts by an author.")
        return
    tested = Counter(author for author, _ in results)
    right = Counter(author for author, verdict in results if verdict.author == author)
    rows = ((name, *map(str, (known[name], tested[name], right[name]))) for name in known)
    table(["author", "known", "left out", "right"], rows)
    say(f"Leave-one-out: {right.total()} of {len(results)} ({right.total() / len(results):.1%}).")
