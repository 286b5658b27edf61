"""Finds and reads the times that logs write. Only the steps between them matter."""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MONTH = f"(?:{'|'.join(_MONTHS)})"
_DATE = (
    r"\d{4}[-/.]\d\d[-/.]\d\d[T _-]|\d\d[-/.]\d\d[-/.]\d\d(?:\d\d)?,? "
    rf"|\d\d?[-/ ]{_MONTH}[-/ ]\d{{4}}[: ]|{_MONTH} +\d\d?,? (?:\d{{4}} )?"
)
_WEEKDAY = "(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? )?"
CLOCK = rf"(?:{_WEEKDAY}(?:{_DATE}))?\d\d?:\d\d:\d\d(?:[.,]\d{{1,9}})?(?:Z| ?[-+]\d\d:?\d\d)?(?!\w)"
_PARTS = re.compile(r"(.*?)(\d\d?):(\d\d):(\d\d)([.,]\d+)?(?:Z| ?([-+]\d\d):?(\d\d))?")
_DAY = 86400
_LEAP_YEAR = 2000  # For a date without a year, which may be 29 February.


def seconds(clock: str) -> float:
    """The time that a match of `CLOCK` tells.

    >>> seconds("01/Mar/2025:00:00:05 +0100") - seconds("2025-02-28T23:00:00.5Z")
    4.5
    """
    found = _PARTS.fullmatch(clock)
    assert found
    day, hour, minute, second, fraction, zone_hour, zone_minute = found.groups("")
    zone = 60 * int(zone_hour) + int(zone_hour[0] + zone_minute) if zone_hour else 0
    minutes = 60 * int(hour) + int(minute) - zone
    return _DAY * _days(day) + 60 * minutes + float(f"{second}.{fraction[1:]}")


@lru_cache(1 << 10)
def _days(text: str) -> int:
    """0 if there is no such date. Where the order is in doubt, the day is taken to be first."""
    numbers = [int(digits) for digits in re.findall(r"\d+", text)]
    if named := re.search(_MONTH, text):
        orders = [((*numbers, _LEAP_YEAR)[1], _MONTHS.index(named[0]) + 1, numbers[0])]
    elif numbers:
        first, second, third = numbers
        orders = [(third, second, first), (third, first, second)]
        orders = [(first, second, third)] if text[:4].isdigit() else orders
    else:
        return 0
    for order in orders:
        with suppress(ValueError):
            return date(*order).toordinal()
    return 0
