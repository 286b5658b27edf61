"""The command for matching pennies."""

import re
from collections.abc import Iterator

import click

from tdagzip import Definitions
from tdagzip.apps.lab import pennies
from tdagzip.apps.lab.scoring import share
from tdagzip.apps.text import read_chunks
from tdagzip.cli.commands.lab.shared import (
    NO_FIGURE,
    PATH,
    Row,
    read_all,
    say,
    seed_option,
    table,
)
from tdagzip.cli.messages import fail, warn

_SIDES = {"h": "heads", "t": "tails"}


@click.command("pennies")
@click.argument("paths", nargs=-1, type=PATH, metavar="[FILE]...")
@click.option("--play", is_flag=True, help="Play against the machine yourself.")
@seed_option
def pennies_command(paths: tuple[str, ...], play: bool, seed: int) -> None:
    """Match pennies against simulated players, or against you.

    The machine wins a round by guessing the player's side. A FILE, or - for stdin, holds your own
    moves: h and t, heads and tails, or 1 and 0.
    """
    if play and paths:
        raise click.UsageError("--play reads moves as you type them, so it takes no FILE.")
    if play:
        _play(pennies.Machine(Definitions(), seed))
    elif paths:
        _replay(read_all(paths), seed)
    else:
        _simulate(seed)


def _machines(seed: int) -> list[pennies.Machine]:
    return [pennies.Machine(make(), seed) for make in pennies.MODELS.values()]


def _simulate(seed: int) -> None:
    say(f"The machine's wins in {pennies.ROUNDS:,} rounds against each simulated player:")
    rows: list[Row] = [
        (name, *(share(pennies.simulate(one, m, seed)) for m in _machines(seed)), one.loyalty)
        for name, one in pennies.PLAYERS.items()
    ]
    table(["", *pennies.MODELS, "knowing the habit"], rows)
    say(NO_FIGURE)


def _replay(texts: dict[str, str], seed: int) -> None:
    rows: list[Row] = []
    for path, text in texts.items():
        try:
            moves = _recorded_moves(text, path)
        except ValueError as error:
            fail(f"{path}: {error}")
        if not moves:
            fail(f"{path}: has no moves; write them as h and t")
        scores = (share(pennies.replay(moves, machine)) for machine in _machines(seed))
        rows.append((path, f"{len(moves):,}", *scores))
    if not rows:
        fail("found no file of moves")
    say("The machine's wins. It can expect 50% against a fair coin.")
    table(["", "rounds", *pennies.MODELS], rows)


def _play(machine: pennies.Machine) -> None:
    say("Type h or t and Enter, or several at once; q ends. The machine wins if it matches you.")
    for line in _typed_lines():
        text = line.decode("utf-8-sig", "replace")
        if text.strip().lower() in ("q", "quit"):
            break
        try:
            moves = _moves(text)
        except ValueError as error:
            warn(str(error))
            continue
        for move in moves:
            guess, wins = machine.play(move), sum(machine.wins)
            score = f"machine {wins}, you {len(machine.wins) - wins}"
            say(f"You showed {_SIDES[move]}, it showed {_SIDES[guess]}: {score}")
    if machine.wins:
        say(f"The machine won {sum(machine.wins)} of {len(machine.wins)} rounds.")


def _typed_lines() -> Iterator[bytes]:
    rest = b""
    for chunk in read_chunks("-"):
        *lines, rest = (rest + chunk).split(b"\n")
        yield from lines
    yield rest


def _recorded_moves(text: str, path: str) -> str:
    """The moves below any header. Of a table, the last column that holds only moves."""
    lines = [line for line in text.split("\n") if line.strip() and not line.startswith("#")]
    has_moves = (any(_is_moves([word]) for word in _words(line)) for line in lines[:5])
    first = next((number for number, has in enumerate(has_moves) if has), 0)
    if first:
        warn(f"{path}: took '{lines[first - 1][:40]}' as a header")
    rows = [_words(line) for line in lines[first:]]
    if len(set(map(len, rows))) == 1 < len(rows) and not all(map(_is_moves, rows)):
        for column in reversed(list(zip(*rows, strict=True))):
            if _is_moves(list(column)):
                return _moves(" ".join(column))
    return _moves("\n".join(lines[first:]))


def _words(text: str) -> list[str]:
    return re.findall(r"""[^\s,;"']+""", text)


def _is_moves(words: list[str]) -> bool:
    return bool(words) and all(re.fullmatch("(?i)(heads?|tails?|[ht01])+", word) for word in words)


def _moves(text: str) -> str:
    moves = []
    for word in _words(text):
        short = re.sub(r"heads?|1", "h", re.sub(r"tails?|0", "t", word.lower()))
        if short.strip("ht"):
            raise ValueError(f"'{word[:20]}' is not a move; use h and t, or 1 and 0")
        moves.append(short)
    return "".join(moves)
