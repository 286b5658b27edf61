"""Predicts each token of a block, and codes how the real one differs.

The twin is formats/deflate/token_predictor.h.
"""

from collections.abc import Iterator, Sequence

from tdagzip.errors import CorruptError
from tdagzip.formats.deflate import rows
from tdagzip.formats.deflate.hash_chains import NO_MATCH, HashChains
from tdagzip.formats.deflate.parameters import Parameters
from tdagzip.formats.deflate.syntax import LONGEST, ODD_LONGEST, SHORTEST, WINDOW, Token
from tdagzip.models.counters import Counters


class TokenPredictor:
    """Codes the tokens that make up `text`."""

    def __init__(self, codec: Counters, text: bytes, params: Parameters) -> None:
        self._codec, self._text, self._params = codec, text, params
        self._chains = HashChains(text, params)

    def code(self, real: Sequence[Token], floor: int, place: int, end: int) -> Iterator[Token]:
        """Those from `place` up to `end`. No match starts before `floor`."""
        chains, given = self._chains, iter(real)
        chains.floor, chains.end = floor, end
        ahead, history = NO_MATCH, 0
        while place < end:
            here = ahead if ahead[0] else chains.best(place, 0)
            ahead = chains.best(place + 1, here[0]) if 0 < here[0] < self._params.lazy else NO_MATCH
            literal = 1, self._text[place]
            token, expected = next(given, literal), here if here[0] and not ahead[0] else literal

            situation = _situation(here, ahead)
            context = 4 * situation + history if self._params.loose else 0
            if hit := self._codec.ask(rows.HITS, context, token == expected):
                token = expected
            elif expected[0] > 1 and self._codec.ask(
                rows.LITERAL, situation // 8 + 16 * (history & 1), token[0] == 1
            ):
                token = literal
            else:
                token, ahead = self._match(token, place, situation // 8, here[0]), NO_MATCH
            yield token

            length, history = min(token[0], LONGEST), 2 * hit + (token[0] == 1)
            if length > 1:
                chains.take(place, length)
            place += length

    def _match(self, real: Token, place: int, situation: int, found: int) -> Token:
        """Code a match that was not predicted, by its rank among those that there are."""
        codec, chains = self._codec, self._chains
        (length, distance), steps = real, chains.steps(place)
        distances = chains.distances(place, length) if length > 1 else []
        top = len(steps) - 1
        if not top or not codec.ask(rows.FOUND, situation, distance in distances):
            most = min(chains.end - place, LONGEST)
            most = ODD_LONGEST if most == LONGEST else most
            length = SHORTEST + codec.number(rows.LENGTH, length - SHORTEST, most - SHORTEST)
            distance = 1 + codec.number(rows.DISTANCE, distance - 1, min(place, WINDOW) - 1)
            if not self._text.startswith(
                self._text[place : place + min(length, LONGEST)], place - distance
            ):
                raise CorruptError("a corrected match does not fit its text")
            return length, distance

        passed = sum(step >= length for step in steps) - 1
        row = rows.STEP + 2 * situation + (steps[top] == found)
        step = top - codec.number(row, passed, top - 1)
        width = steps[step] - steps[step - 1]
        shortfall = 0
        if width > 1:
            context = min((width - 2).bit_length(), 3) + 4 * (step == top) + 8 * (situation < 5)
            shortfall = codec.number(rows.SHORTFALL + context, steps[step] - length, width - 1)
        length = steps[step] - shortfall
        hops = distances.index(distance) if distance in distances else 0
        distances = chains.distances(place, length)
        context = (shortfall == 0) + 2 * (length == found) + 4 * (situation < 5)
        return length, distances[codec.number(rows.HOPS + context, hops, len(distances) - 1)]


def _situation(here: Token, ahead: Token) -> int:
    """What the encoder had to choose from, as one of 16 cases times 8 for a distance."""
    if not here[0]:
        return 0
    far = (here[1].bit_length() - 1) // 2
    if ahead[0]:
        farther = (ahead[1].bit_length() - here[1].bit_length() + 8) // 2
        return 8 * min(ahead[0] - here[0], 4) + min(max(farther, 0), 7)
    return 8 * (here[0] + 2 if here[0] < 9 else 7 + min(here[0].bit_length(), 8)) + min(far, 7)
