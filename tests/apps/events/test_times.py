import pytest

from tdagzip.apps.events.times import Cell, combined, read_times
from tdagzip.apps.text import InputError


def read(*texts, form=None):
    return read_times([Cell(text, "f", i) for i, text in enumerate(texts, 1)], form, lambda _: None)


def moments(*texts, form=None):
    return [str(time.moment) for time in read(*texts, form=form)]


@pytest.mark.parametrize(
    "text",
    [
        *("2008-02-25 15:30", "2008-02-25T15:30:00.000", "2008/2/25 15:30:00,0", "20080225153000"),
        *("20080225T153000", "25/02/2008 15:30", "2/25/2008 3:30:00 PM", "2/25/08 3:30pm"),
        *("25.02.2008 15.30.00", "25-Feb-2008 15:30:00", "25-FEB-08 15:30", "25Feb2008:15:30:00"),
        *("Monday, February 25th, 2008 at 3:30\u202fp.m.", "Mon Feb 25 15:30:00 2008"),
        *("25 février 2008 15:30", "25 de febrero de 2008 15:30", "15:30 25/02/2008"),
        *("Montag, 25. Februar 2008 15:30", "2008年2月25日 15:30", "39503.6458333333"),
        "39503,6458333333",
    ],
)
def test_the_usual_spellings_give_the_same_time(text):
    assert moments(text) == ["2008-02-25 15:30:00"]


@pytest.mark.parametrize(
    "text",
    [
        *("2008-02-25T15:30:00Z", "2008-02-25T21:00:00+05:30", "2008-02-25 10:30:00-05"),
        *("Mon, 25 Feb 2008 15:30:00 GMT", "[25/Feb/2008:08:30:00 -0700]", "20080225T153000Z"),
        *("Mon Feb 25 10:30:00 EST 2008", "Mon Feb 25 2008 16:30:00 GMT+0100 (Central Europe)"),
        *("1203953400", "1203953400.0", "1203953400000", "1203953400000000000", "1.2039534E+09"),
    ],
)
def test_zones_and_unix_times_give_the_same_instant(text):
    assert read(text)[0].moment.timestamp() == 1203953400


@pytest.mark.parametrize(
    "parts", [("25/2/2008", "6 PM"), ("2008-02-25 00:00:00", "18:00"), ("39503", "0,75")]
)
def test_a_date_and_a_time_may_be_in_two_columns(parts):
    assert moments(combined(parts)) == ["2008-02-25 18:00:00"]


def test_twelve_am_is_midnight():
    assert moments("2024-01-01 12:05 AM", "2024-01-01 12 PM") == [
        "2024-01-01 00:05:00",
        "2024-01-01 12:00:00",
    ]


@pytest.mark.parametrize(
    ("texts", "form", "first"),
    [
        (["01/02/2024", "13/02/2024"], None, "2024-02-01"),
        (["01/02/2024", "01/13/2024"], None, "2024-01-02"),
        (["01/02/24", "13/02/24"], None, "2024-02-01"),
        (["01.02.2024"], None, "2024-02-01"),
        (["02/02/2024"], None, "2024-02-02"),
        (["01/02/2024"], "mdy", "2024-01-02"),
        (["24-01-05"], "ymd", "2024-01-05"),
        (["31/12/99"], None, "1999-12-31"),
        (["2024 day 032"], "%Y day %j", "2024-02-01"),
    ],
)
def test_the_column_or_the_format_settles_the_order(texts, form, first):
    assert moments(*texts, form=form)[0].startswith(first)


@pytest.mark.parametrize(
    ("texts", "wait"),
    [
        (["23:59:00", "0:01:00"], 120),
        (["Dec 31 23:59:00", "Jan  1 00:01:00"], 120),
        (["Feb 28 23:59:00", "Mar  1 00:01:00"], 120),
        (["2024-03-31T01:59+01:00", "2024-03-31T03:01+02:00"], 120),
        (["0", "1.5"], 1.5),
    ],
)
def test_waits_cross_midnight_new_year_and_summer_time(texts, wait):
    first, second = read(*texts)
    assert second.seconds - first.seconds == wait


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["01/02/2024"], "could be 2024-02-01 or 2024-01-02.*--time-format dmy or mdy"),
        (["24-01-05", "24-01-20"], "--time-format dmy or ymd"),
        (["13/01/2024", "01/13/2024"], "line 2.*order dmy, which '13/01/2024' on line 1 needs"),
        (["2024-01-01 10:00Z", "2024-01-01 11:00"], "line 2.*only one has a zone"),
        (["2024-01-01 10:00", "11:00"], "line 2.*has no date"),
        (["2024-02-30"], "is not a date"),
        (["2024-02-03 25:00"], "is not a date"),
        (["2024-02-03 10:00 XYZ"], "is not a date"),
        (["1", "2", "nan"], "line 3.*is not a number"),
        (["1e29"], "too large"),
    ],
)
def test_an_unclear_time_is_refused_with_the_cause(texts, cause):
    with pytest.raises(InputError, match=cause):
        read(*texts)
