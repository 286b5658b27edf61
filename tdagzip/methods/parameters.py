"""A model's parameters, as people give them and as they travel in a payload."""

from typing import NamedTuple

Value = int | float | str | bool
MILLION = 1_000_000


class Parameter(NamedTuple):
    """One setting of a model. It travels as a whole number from `least` to `most`.

    A payload lists only those that differ from `default`, so defaults are part of the format.
    """

    name: str
    help: str
    default: int
    least: int = 0
    most: int = 0
    choices: tuple[str, ...] = ()  # If given, the number is a place here, and the range is implied.
    millionths: bool = False  # People give a fraction, and the number counts its millionths.

    @property
    def greatest(self) -> int:
        """The greatest number allowed."""
        return len(self.choices) - 1 if self.choices else self.most

    def show(self, number: int) -> str:
        """`number` as people would give it."""
        if self.choices:
            return self.choices[number]
        return f"{number / MILLION:f}".rstrip("0").rstrip(".") if self.millionths else str(number)

    def number(self, value: Value) -> int:
        """The number for a value from a program or from the command line."""
        if self.choices:
            word = ("no", "yes")[value] if isinstance(value, bool) else value
            if word in self.choices:
                return self.choices.index(word)
            raise ValueError(f"{self.name} must be {' or '.join(self.choices)}, not {value!r}")
        try:
            number = round(float(value) * MILLION) if self.millionths else int(str(value))
        except (ValueError, OverflowError):
            number = -1
        if self.least <= number <= self.most:
            return number
        kind = "a number" if self.millionths else "a whole number"
        limits = f"{self.show(self.least)} to {self.show(self.most)}"
        raise ValueError(f"{self.name} must be {kind} from {limits}, not {value!r}")
