"""Takes apart one date and time, leaving open what only the whole column can settle."""

import re
import unicodedata
from collections.abc import Callable
from datetime import UTC, date, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple

ORDERS = ("dmy", "mdy", "ymd")
NO_YEAR = 4  # A leap year that no log is from.

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY = re.compile(
    "(mon|tues?|wed|wednes|thu|thur|thurs|fri|sat|satur|sun)(day)?"
    "|(mon|diens|donners|frei|sams|sonn)tag|mittwoch|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
    "|lunes|martes|miercoles|jueves|viernes|sabado|domingo"
)
_FILLERS = {"t", "at", "of", "de", "um", "uhr", "st", "nd", "rd", "th", "er"}
# Hours east of Greenwich. CST and BST have other meanings, which shift a whole column alike.
_ZONES = {
    **{"z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2},
    **{"mez": 1, "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "jst": 9, "kst": 9, "aest": 10},
    **{"aedt": 11, "nzst": 12, "nzdt": 13, "est": -5, "edt": -4, "cst": -6, "cdt": -5},
    **{"mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10},
}
_CLOCK = re.compile(
    r"""(?: (?<![\d:]) | (?<=[/a-z]\d{4}:) )  # Web servers and SAS join the year on with a colon.
    (?P<hour>\d\d?) (?=:\d\d(?!\d)|\ ?[ap]\.?\ ?m\b)
    (?: :(?P<minute>\d\d) (?: :(?P<second>\d\d(?:[.,]\d+)?) )? )?
    (?: \ ?(?P<half>[ap])\.?\ ?m\b\.? )?
    (?: \ ?(?P<zone>"""
    + "|".join(_ZONES)
    + r""")\b )?
    (?: \ ?(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?\b
        (?: \ \(.*\) | \ [a-z]{3,4}$ | \[.*\] )?  # The zone's name, after its offset.
    )?
    """,
    re.VERBOSE,
)
_USUAL = re.compile(r"[-/.\d]+[ t]\d\d?:\d\d(:\d\d)?[-+.\dz]*")
# Other spellings, each with the usual one. They are tried in turn.
_Usual = str | Callable[[re.Match[str]], str]
_RESPELLINGS: list[tuple[str, _Usual]] = [
    (r"(\d+) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일号] ?(\(.\))?", r"\1-\2-\3 "),
    (
        r"(\d+) ?[時时시点點](?: ?(\d+) ?[分분])?(?: ?(\d+) ?[秒초])?",
        lambda found: _clock(*found.groups()),
    ),
    (r"(上午|午前|오전) ?([\d:]+)", r" \2 am"),
    (r"(下午|午後|오후) ?([\d:]+)", r" \2 pm"),
    (r"^(\d{4}):(\d\d):(\d\d) ", r"\1-\2-\3 "),  # As cameras have it.
    (r"(\d:\d\d:\d\d):(\d{3})\b", r"\1.\2"),
    (r"\b(?:12 )?noon\b", "12:00"),
    (r"\b(?:12 )?midnight\b", "0:00"),
    (r" (à|a las?|às?|alle(?: ore)?|ore|om|kl\.?|klo) (?=\d)", " "),
    (
        r"(?<![\d:.])(\d\d?) ?[hu] ?(\d\d)?(?: ?(?:min|mn|m))?(?: ?(\d\d) ?s?)?(?![^ +-])",
        lambda found: _clock(*found.groups()),
    ),
    (r"(?<=\d) ?(h|hrs?|uur|uhr)\.?$", ""),
]
# If there is still no colon, one of these may be a time of day: alone, or after a date.
_OTHER_CLOCKS = [
    re.compile(r"(?:^|(?<=\d[ t_])|(?<=\d[.,] ))(\d\d?)\.(\d\d)(?:\.(\d\d))?(?= ?[ap]\.?m\.?$|$)"),
    re.compile(r"(?<=\d[ t_])(\d\d)-(\d\d)(?:-(\d\d))?$"),
    re.compile(r"(?:(?<=[-/.]\d\d[ t_])|(?<=\d{4}[ t_]))(\d\d?)(\d\d)(\d\d)?(?=z?$)"),
]


class Stamp(NamedTuple):
    """A date and a time of day, either of which may be missing."""

    days: dict[str, date] | None  # What the date is in each order of fields that it allows.
    clock: timedelta
    zone: timezone | None


def parse(text: str) -> Stamp:
    """Raises ValueError if `text` is no date or time."""
    text = " ".join(text.casefold().replace("\u2212", "-").split())
    if not _USUAL.fullmatch(text):
        for spelling, usual in _RESPELLINGS:
            text = re.sub(spelling, usual, text).strip()
    if not re.search(r"\d:\d", text) and not _is_date(text):
        for pattern in _OTHER_CLOCKS:
            text = pattern.sub(lambda found: _clock(*found.groups()), text)
    if not (found := _CLOCK.search(text)):
        return Stamp(_days(text), timedelta(), None)
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"]:
        if hour > 12:
            raise ValueError(text)
        hour = hour % 12 + 12 * (found["half"] == "p")
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second >= 61:
        raise ValueError(text)
    zone = None
    if found["sign"]:
        offset = timedelta(hours=int(found["hours"]), minutes=int(found["minutes"] or 0))
        zone = timezone(-offset if found["sign"] == "-" else offset)
    elif found["zone"]:
        zone = timezone(timedelta(hours=hours)) if (hours := _ZONES[found["zone"]]) else UTC
    rest = f"{text[: found.start()]} {text[found.end() :]}".strip()
    clock = timedelta(seconds=hour * 3600 + minute * 60 + second)
    return Stamp(_days(rest) if rest else None, clock, zone)


def _clock(hour: str, minute: str | None, second: str | None) -> str:
    return f" {hour}:{minute or 0:0>2}:{second or 0:0>2}"


def _is_date(text: str) -> bool:
    try:
        return bool(_days(text))
    except ValueError:
        return False


@lru_cache(maxsize=4096)  # Many rows share a day.
def _days(text: str) -> dict[str, date]:
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "replace").decode()
    plain = re.sub(r"(?<=[a-z])\?", "", plain)  # The accents.
    numbers = re.findall(r"\d+", plain)
    words = [word for word in re.findall(r"[a-z]+", plain) if word not in _FILLERS]
    months = [_month(word) for word in words if not _WEEKDAY.fullmatch(word)]
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if len(months) == 1 and len(numbers) in (1, 2):
        first, last = [*numbers, f"{NO_YEAR:04}"][:2]
        year, day = (first, last) if len(first) == 4 else (last, first)
        return dict.fromkeys(ORDERS, _date(year, months[0], day))
    if months or len(numbers) != 3:
        raise ValueError(text)
    if len(numbers[0]) == 4:
        return dict.fromkeys(ORDERS, _date(*numbers))
    days = {}
    for order in ORDERS:
        try:
            days[order] = _date(*(numbers[order.index(field)] for field in "ymd"))
        except ValueError:
            continue
    if not days:
        raise ValueError(text)
    return days


def _month(word: str) -> str:
    found = [i for i, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    if len(word) < 3 or len(found) != 1:
        raise ValueError(word)
    return str(found[0])


def _date(year: str, month: str, day: str) -> date:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        raise ValueError(year)
    century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000  # As POSIX has it.
    return date(century + int(year), int(month), int(day))
