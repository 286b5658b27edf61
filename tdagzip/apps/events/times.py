"""Reads a column of times. The whole column settles what one value leaves open."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple, TypeVar

from tdagzip.apps.events import dates
from tdagzip.apps.events.layout import Note
from tdagzip.apps.text import InputError

DAY = 86_400
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SERIAL_EPOCH = datetime(1899, 12, 30)  # A spreadsheet counts days from here.
_SERIALS = (25_569, 73_051)  # 1970 to 2100.
_PER_SECOND = {"seconds": 1, "milliseconds": 10**3, "microseconds": 10**6, "nanoseconds": 10**9}
_LEAST_UNIX_TIME = 10**8  # 1973. A smaller count is not from 1970, and 1,000 times it is in 5138.
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d\d?)?")
_COMPACT = re.compile(r"((?:19|20)\d\d[01]\d[0-3]\d)(?:[T _-]?(\d\d)(\d\d)(\d\d)?(\D.*)?)?")
_CLOCKS = [
    re.compile(r"([01]?\d|2[0-4])(?:[.,]([0-5]\d?))?"),
    re.compile(r"([01]?\d|2[0-4])([0-5]\d)"),
    re.compile(r"([01]\d|2[0-4])([0-5]\d)([0-5]\d)"),
]
FORMATS = (*dates.ORDERS, *_PER_SECOND, "serial")

_Value = TypeVar("_Value")


class Cell(NamedTuple):
    """A time as it was written, and where."""

    text: str
    file: str
    line: int

    def error(self, cause: str) -> InputError:
        """An error about this value."""
        return InputError(f"{self.file}: line {self.line}: '{self.text[:60]}' {cause}")


class Time(NamedTuple):
    """A point in time."""

    seconds: float  # From a start that the column shares.
    moment: datetime | None = None  # If the column says where it is in the calendar.


UNKNOWN = Time(math.nan)


def combined(parts: Sequence[str]) -> str:
    """One time, from the cells of a date and of a time of day."""
    if len(parts) == 2:
        day, clock = parts
        if re.fullmatch(r"\d{5}", day) and re.fullmatch(r"0([.,]\d+)?", clock):
            return day + clock[1:]  # A spreadsheet's day, and a fraction of one.
        if ":" in clock:  # A date that was exported alone is often given a midnight.
            parts = [re.sub(r"[ T](0?0:00(:00)?|12:00(:00)? AM)$", "", day), clock]
    return " ".join(parts).strip()


def read_times(cells: Sequence[Cell], form: str | None, note: Note) -> list[Time]:
    """The times in `cells`. `form` is one of `FORMATS`, a pattern for `strptime`, or None."""
    if not cells:
        return []
    if form and form not in FORMATS:
        moments = _each(cells, lambda text: datetime.strptime(text, form), f"does not fit {form}")
        return _placed(cells, moments)
    if form and form not in dates.ORDERS:
        return _from_numbers(cells, form, note)
    if all(_COMPACT.fullmatch(cell.text) for cell in cells):
        cells = [cell._replace(text=_spelled_out(cell.text)) for cell in cells]
    elif clocks := _as_clocks([cell.text for cell in cells]):
        note("took the times as hours and minutes; if not, give --time-format seconds")
        cells = [cell._replace(text=clock) for cell, clock in zip(cells, clocks, strict=True)]
    elif 2 * sum(bool(_NUMBER.fullmatch(cell.text)) for cell in cells) > len(cells):
        return _from_numbers(cells, None, note)
    return _from_dates(cells, form, note)


def _each(cells: Sequence[Cell], parse: Callable[[str], _Value], cause: str) -> list[_Value]:
    values = []
    for cell in cells:
        try:
            values.append(parse(cell.text))
        except (ValueError, OverflowError, re.error):
            raise cell.error(cause) from None
    return values


def _as_clocks(texts: Sequence[str]) -> list[str]:
    """Numbers such as 8.30 or 0830 as times of day, if every one of them can be that."""
    for pattern in _CLOCKS:
        if all(map(pattern.fullmatch, texts)):
            parts = [one.groups("00") for one in map(pattern.fullmatch, texts) if one]
            # A spreadsheet writes 8.30 as 8.3, but a column of tenths alone is one of seconds.
            is_padded = any(text.startswith("0") and text[1:2].isdigit() for text in texts)
            if is_padded or any(len(minutes) == 2 and int(minutes) for _, minutes, *_ in parts):
                return [
                    ":".join([hour, *(one.ljust(2, "0") for one in rest)]) for hour, *rest in parts
                ]
    return []


def _spelled_out(compact: str) -> str:
    day, hour, minute, second, rest = _COMPACT.findall(compact)[0]
    return f"{day} {hour}:{minute}:{second or '00'}{rest}" if hour else str(day)


def _number(text: str) -> float:
    if not _NUMBER.fullmatch(text) or abs(value := float(text.replace(",", "."))) > 1e30:
        raise ValueError(text)
    return value


def _from_numbers(cells: Sequence[Cell], form: str | None, note: Note) -> list[Time]:
    values = _each(cells, _number, "is not a number, in a column of numbers")
    least = min(values)
    if form is None and _SERIALS[0] <= least and max(values) <= _SERIALS[1]:
        note("took the times as a spreadsheet's days; if not, give --time-format seconds")
        form = "serial"
    if form == "serial":
        return _placed(cells, _each(cells, _from_serial, "is too large for a date"))
    if form is None:
        middle = sorted(values)[len(values) // 2]
        fitting = [unit for unit, per in _PER_SECOND.items() if middle >= _LEAST_UNIX_TIME * per]
        form = fitting[-1] if fitting else "seconds"
    per = _PER_SECOND[form]
    if least < _LEAST_UNIX_TIME * per:
        return [Time(value / per) for value in values]

    def unix(text: str) -> datetime:
        return _EPOCH + timedelta(seconds=_number(text) / per)

    return _placed(cells, _each(cells, unix, f"is too large for a time in {form}"))


def _from_serial(text: str) -> datetime:
    # A spreadsheet shows fifteen digits, and keeps time to the millisecond.
    return _SERIAL_EPOCH + timedelta(milliseconds=round(_number(text) * DAY * 1000))


def _from_dates(cells: Sequence[Cell], order: str | None, note: Note) -> list[Time]:
    stamps = _each(
        cells, dates.parse, "is not a date or time that is known; --time-format takes a pattern"
    )
    if not any(stamp.days for stamp in stamps):
        return _round_and_round([stamp.clock.total_seconds() for stamp in stamps], DAY, "day", note)
    readings = []
    for cell, stamp in zip(cells, stamps, strict=True):
        if not stamp.days:
            raise cell.error("has no date, though other rows have")
        readings.append(stamp.days)
    order = _settle(cells, readings, order)
    moments = []
    for cell, days, stamp in zip(cells, readings, stamps, strict=True):
        if days[order] == date.max:
            raise cell.error("is too late to be a real date")
        if (days[order].year == dates.NO_YEAR) != (readings[0][order].year == dates.NO_YEAR):
            raise cell.error("is unlike the first row: only one of them has a year")
        moments.append(datetime.combine(days[order], time(), stamp.zone) + stamp.clock)
    if moments[0].year != dates.NO_YEAR:
        return _placed(cells, moments)
    # With no year to go by, February has a 29th only if some row is on it.
    spare = 0 if any((one.month, one.day) == (2, 29) for one in moments) else DAY
    seconds = [one.seconds - spare * (moment.month > 2) for one, moment in
               zip(_placed(cells, moments), moments, strict=True)]  # fmt: skip
    return _round_and_round(seconds, 366 * DAY - spare, "year", note)


def _settle(cells: Sequence[Cell], readings: Sequence[dict[str, date]], given: str | None) -> str:
    """The one order of day, month and year that suits every row."""
    orders = [given] if given else list(dates.ORDERS)
    witness = ""
    for cell, days in zip(cells, readings, strict=True):
        left = [order for order in orders if order in days]
        if not left:
            raise cell.error(f"is not a date in the order {' or '.join(orders)}{witness}")
        if left != orders:
            orders, witness = left, f", which '{cell.text}' on line {cell.line} needs"

    def span(order: str) -> timedelta:
        return max(days[order] for days in readings) - min(days[order] for days in readings)

    # Two digits of a year seldom come first, and not if that would stretch days into years.
    if "ymd" in orders and span("ymd") > min(map(span, orders)):
        orders.remove("ymd")
    for cell, days in zip(cells, readings, strict=True):
        if len({days[order] for order in orders}) > 1:
            # Where dates are written with dots, the month is never first.
            if orders == ["dmy", "mdy"] and re.search(r"\d\. ?\d\d?\. ?\d", cell.text):
                break
            could_be = " or ".join(f"{days[order]}" for order in orders)
            raise cell.error(
                f"could be {could_be}, and no other row settles it; "
                f"give --time-format {' or '.join(orders)}"
            )
    return orders[0]


def _placed(cells: Sequence[Cell], moments: Sequence[datetime]) -> list[Time]:
    for cell, moment in zip(cells, moments, strict=True):
        if (moment.tzinfo is None) != (moments[0].tzinfo is None):
            raise cell.error(f"cannot be compared with '{cells[0].text}': only one has a zone")
    return [Time((moment - moments[0]).total_seconds(), moment) for moment in moments]


def _round_and_round(seconds: Sequence[float], period: int, name: str, note: Note) -> list[Time]:
    """Times that don't say which day, or year: a long step back is a step into the next."""
    times, turns = [], 0
    for before, now in zip([seconds[0], *seconds], seconds, strict=False):
        turns += before - now > period / 24
        times.append(Time(now + turns * period))
    if turns:
        note(f"the times name no {name}, so a new one starts at each long step back")
    return times
