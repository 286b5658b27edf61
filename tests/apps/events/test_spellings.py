"""Times as people write them."""

from datetime import datetime

import pytest

from tdagzip.apps.events.times import Cell, read_times
from tdagzip.apps.text import decode


def read(*texts, form=None):
    notes = []
    return read_times([Cell(text, "f", 1) for text in texts], form, notes.append), notes


@pytest.mark.parametrize(
    "pair",
    [
        *(
            line.split()
            for line in ["8.30 9.00", "8,30 9", "0830 0900", "830 900", "083000 090000"]
        ),
        *(
            line.split()
            for line in ["8h30 9h", "08H30 09H00", "8.30am 9am", "8時30分 9時", "8u30 9u"]
        ),
        ("8.30 Uhr", "9.00 Uhr"),
        ("11:30 hrs", "noon"),
    ],
)
def test_times_of_day_are_not_seconds(pair):
    (first, second), _ = read(*pair)
    assert second.seconds - first.seconds == 1800


@pytest.mark.parametrize(
    "texts", ["1 2 3", "0.5 1.5", "0.25 0.75", "100 200", "1230 1299", "8.30 25.00"]
)
def test_plain_numbers_still_are(texts):
    times, notes = read(*texts.split())
    assert ([time.seconds for time in times], notes) == ([*map(float, texts.split())], [])


def test_the_guess_is_told_and_can_be_overruled():
    assert "--time-format seconds" in read("8.30", "9.00")[1][0]
    assert read("8.30", "9.00", form="seconds")[0][0].seconds == 8.3


@pytest.mark.parametrize(
    "text",
    [
        "14/03/2024 20h30",
        "14/03/2024 à 20 h 30",
        "14/03/2024 20h30m00s",
        "14/03/2024 2030",
        "14/03/2024 20.30 h",
        "14.03.2024, 20.30",
        "14.3.2024 kl. 20.30",
        "14 de marzo de 2024 a las 20:30",
        "14 March 2024 8.30 pm",
        "2024-03-14_20-30-00",
        "2024-03-14T2030",
        "2024:03:14 20:30:00",
        "2024-03-14 20:30:00:000",
        "2024年3月14日 20時30分",
        "2024/3/14 下午 08:30:00",
        "2024. 3. 14. 오후 8:30",
    ],
)
def test_a_date_and_a_time(text):
    assert read(text)[0][0].moment == datetime(2024, 3, 14, 20, 30)


@pytest.mark.parametrize("text", ["14.03.2024", "14.03.24", "2024-03-14", "14 March 2024"])
def test_a_date_alone_has_no_time_in_it(text):
    assert read(text, form="dmy")[0][0].moment == datetime(2024, 3, 14)


@pytest.mark.parametrize(
    "text",
    ["開門\n關門\n開燈\n關燈\n", "客廳,開\n臥室,關\n廚房,開\n", "早上起床\uff0c吃早餐\uff0c€5。\n"],
)
def test_traditional_chinese_is_read(text):
    assert decode((text * 5).encode("cp950")) == text * 5
