"""Codes the pixels of screenshots and drawings, whose colours mostly come back exactly.

A pixel is named as one of a few candidates, or else spelled out. One candidate comes from a match:
an earlier place with the same neighbours, such as the last time that this letter was drawn. The
twin is formats/pixels/discrete_tone.h.
"""

from collections import defaultdict

from tdagzip.formats.pixels.canvas import (
    CHOICES,
    NE,
    NEE,
    NIBBLES,
    NN,
    NNE,
    NNN,
    NNW,
    NW,
    NWW,
    WW,
    WWW,
    Canvas,
    N,
    W,
)
from tdagzip.models.mix.spelling import NO_SYMBOL, STAGE_LOW_NIBBLE
from tdagzip.models.mix.state_map import MISSED
from tdagzip.models.pictures.coder import OWN_ROWS, PictureCoder, key

CANDIDATES = 10
_LONG_STREAK, _LONG_RUN = 64, 8


class DiscreteTone:
    """Its tables last from one picture to the next."""

    def __init__(self, coder: PictureCoder, size: int) -> None:
        self._coder = coder
        self._shift = 64 - min(max(size.bit_length(), 12) - 2, 20)
        # Places in the stream, by the hash of many neighbours and of few.
        self._sources: dict[int, int] = defaultdict(int)
        self._followers: dict[int, int] = defaultdict(int)
        self.start()

    def start(self) -> None:
        """Begin a picture."""
        self._distance = 0  # Back to the match, in bytes.
        self._streak = self._run = 0  # The pixels in a row that were the match's, and were alike.

    def pass_gate(
        self, canvas: Canvas, neighbours: list[int], pixel: int
    ) -> tuple[bool, int | None]:
        """If one pixel is all but certain, ask only that. Returns whether so, and a right guess."""
        west, north, guess = neighbours[W], neighbours[N], _copied(canvas, self._distance, 0)
        flat = west == north == neighbours[NE] == neighbours[NEE]
        fits = _copied(canvas, self._distance, canvas.lags[NE]) == neighbours[NE]
        if self._streak >= _LONG_STREAK and fits:
            context = 2 * (guess == west) + (guess == north)
        elif self._run >= _LONG_RUN and flat and (guess == west or not self._distance):
            context, guess = 4 + (west == neighbours[NN]), west
        else:
            return False, None
        context += 8 * min(self._streak.bit_length(), 11) + 96 * min(self._run.bit_length() // 2, 5)
        return True, guess if self._coder.counters.ask(OWN_ROWS, context, pixel == guess) else None

    def code(
        self, canvas: Canvas, neighbours: list[int], missed: bool, pixel: int
    ) -> tuple[int, int]:
        """Returns the candidate's number, and the pixel. `missed` says that the gate was wrong."""
        west, north, size = neighbours[W], neighbours[N], canvas.picture.pixel_bytes
        near = key(west, north, neighbours[NW], neighbours[NE])
        wide = key(near, neighbours[WW], neighbours[NN], neighbours[NEE], neighbours[NWW])
        score = self._choose_match(canvas, neighbours, wide >> self._shift)
        match = _copied(canvas, self._distance, 0)
        slots = key(west, north) >> self._shift, key(west) >> self._shift
        places = (self._followers[slot] for slot in slots)
        after = [0 if canvas.place - place < size else canvas.pixel_at(place) for place in places]
        planar = sum(_planar(neighbours, index) % 256 << 8 * index for index in range(size))
        candidates = [west, north, match, after[0], neighbours[NE], neighbours[NW], after[1]]
        candidates += neighbours[WW], neighbours[NN], planar

        pattern = 0  # Which of the first three each later candidate is the same as.
        for candidate in candidates[1:]:
            pattern = 4 * pattern + min(candidates.index(candidate), 3)
        few, expected = pattern >> 12, candidates.index(match)
        confidence = MISSED if missed else score + (score > len(neighbours) and self._streak >= 8)
        history = sum(canvas.trace(one).choice << 4 * n for n, one in enumerate((W, N, NE)))
        keys = [
            key(few, missed),
            key(pattern, confidence >> 2),
            key(near, few),
            key(history, few),
            key(wide, expected),
            key(west, neighbours[WW], few),
            key(match, west, few, confidence >> 2),
            key(north, neighbours[NN], few),
            key(wide, neighbours[NNE], neighbours[NNW], neighbours[WWW], neighbours[NNN]),
        ]
        choice, expected = [*candidates, pixel].index(pixel), expected if score else NO_SYMBOL
        choice = self._coder.symbol(CHOICES, keys, 0, confidence, expected, choice)
        if choice > 1:
            self._followers.update(dict.fromkeys(slots, canvas.place))
        if choice < CANDIDATES:
            return choice, candidates[choice]
        return choice, self._spell(canvas, neighbours, match, score, pixel)

    def observe(self, canvas: Canvas, west: int, pixel: int) -> int:
        """Take in a pixel, however it was coded. Returns the match's distance, if it was right."""
        is_match = self._distance and pixel == _copied(canvas, self._distance, 0)
        self._streak = self._streak + 1 if is_match else 0
        self._run = self._run + 1 if pixel == west else 0
        return self._distance if is_match else 0

    def _choose_match(self, canvas: Canvas, neighbours: list[int], slot: int) -> int:
        """Keep the match, or take the one above or the table's if more neighbours agree."""

        def agreement(distance: int) -> int:
            if distance < canvas.picture.pixel_bytes:
                return 0
            pairs = zip(canvas.lags, neighbours, strict=True)
            return 1 + sum(_copied(canvas, distance, lag) == pixel for lag, pixel in pairs)

        source, self._sources[slot] = self._sources[slot], canvas.place
        score = agreement(self._distance)
        for other in canvas.trace(N).distance, source and canvas.place - source:
            if (rival := agreement(other)) > score:
                score, self._distance, self._streak = rival, other, 0
        return score

    def _spell(
        self, canvas: Canvas, neighbours: list[int], match: int, score: int, pixel: int
    ) -> int:
        """Code each byte as two nibbles. Green and blue are coded as changes from the last."""
        picture, known = canvas.picture, 0
        for index in range(picture.pixel_bytes):
            guesses, base, chroma = _guesses(neighbours, match, index), 0, 0
            if picture.sample_bytes == 1 and picture.channels >= 3 and index in (1, 2):
                last, before = _byte(known, index - 1), _guesses(neighbours, match, index - 1)
                chroma = (guesses[0] - before[0]) % 256
                base = last + chroma - 8  # So that small changes share their high nibble.
                guesses = [new + last - old for new, old in zip(guesses, before, strict=True)]
                guesses[0] += base - _byte(neighbours[W], index)
            west, north, planar, expected = ((guess - base) % 256 for guess in guesses)
            here = key(index, known, chroma)
            keys = [
                key(index, chroma != 0),
                here,
                key(here, neighbours[W]),
                key(index, planar),
                key(here, neighbours[N]),
                key(index, west >> 2, north >> 2),
                key(here, neighbours[W], neighbours[WW]),
                key(here, neighbours[W], neighbours[N]),
                key(index, expected, score >> 2),
            ]
            high, low = divmod((_byte(pixel, index) - base) % 256, 16)
            high = self._coder.symbol(NIBBLES, keys, min(index, 1), score, expected >> 4, high)
            expected = expected % 16 if expected >> 4 == high else NO_SYMBOL
            low = self._coder.symbol(NIBBLES, keys, STAGE_LOW_NIBBLE + high, score, expected, low)
            known |= (16 * high + low + base) % 256 << 8 * index
        return known


def _copied(canvas: Canvas, distance: int, lag: int) -> int:
    """What a match has for the pixel `lag` before the next."""
    back = distance + lag * canvas.picture.pixel_bytes
    return canvas.pixel_at(canvas.place - back) if distance and back <= canvas.place else 0


def _byte(pixel: int, index: int) -> int:
    return pixel >> 8 * index & 255


def _planar(neighbours: list[int], index: int) -> int:
    return _byte(neighbours[W], index) + _byte(neighbours[N], index) - _byte(neighbours[NW], index)


def _guesses(neighbours: list[int], match: int, index: int) -> list[int]:
    west, north, matched = (_byte(pixel, index) for pixel in (neighbours[W], neighbours[N], match))
    return [west, north, _planar(neighbours, index), matched]
