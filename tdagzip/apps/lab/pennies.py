"""Matching pennies: the machine wins a round if it shows the same side as the player."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from random import Random
from typing import NamedTuple

from tdagzip import ActiveLeZi, Definitions
from tdagzip.apps.prediction.baselines import MostFrequent
from tdagzip.apps.prediction.evaluation import Model

ROUNDS = 1000
OTHER = {"h": "t", "t": "h"}
MODELS: dict[str, Callable[[], Model[Hashable]]] = {
    "definitions": Definitions,
    "Active LeZi": ActiveLeZi,
    "most frequent": MostFrequent,
}


class Machine:
    """Sees only the player's past moves, and tosses its coin while it has no opinion."""

    def __init__(self, model: Model[Hashable], seed: int) -> None:
        self._model = model
        self._chance = Random(f"machine {seed}")  # Not the players' stream, which it would match.
        self.wins: list[bool] = []

    def play(self, move: str) -> str:
        """The machine's side, which it chooses before it looks at `move`."""
        odds = dict(self._model.predict())
        heads, tails = odds.get("h", 0.0), odds.get("t", 0.0)
        guess = self._chance.choice("ht") if heads == tails else "h" if heads > tails else "t"
        self._model.observe(move)
        self.wins.append(guess == move)
        return guess


class Player(NamedTuple):
    """Follows a habit in a share `loyalty` of the rounds, which no machine can expect to beat."""

    habit: Callable[[Sequence[str], Sequence[bool]], str]  # Of the moves, and the machine's wins.
    loyalty: float


PLAYERS = {
    "fair coin": Player(lambda moves, lost: "h", 0.5),
    "likes heads": Player(lambda moves, lost: "h", 0.7),
    "switches too often": Player(lambda moves, lost: OTHER[moves[-1]], 0.7),
    "repeats hhthtt": Player(lambda moves, lost: "hhthtt"[len(moves) % 6], 0.9),
    "switches on losing": Player(
        lambda moves, lost: OTHER[moves[-1]] if lost[-1] else moves[-1], 0.9
    ),
}


def simulate(player: Player, machine: Machine, seed: int) -> list[bool]:
    """The machine's wins against a simulated player."""
    chance = Random(seed)
    moves: list[str] = []
    for _ in range(ROUNDS):
        move = player.habit(moves, machine.wins) if moves else "h"
        moves.append(move if chance.random() < player.loyalty else OTHER[move])
        machine.play(moves[-1])
    return machine.wins


def replay(moves: Iterable[str], machine: Machine) -> list[bool]:
    """The machine's wins against moves that were written down."""
    for move in moves:
        machine.play(move)
    return machine.wins
