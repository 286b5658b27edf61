import pytest

from tdagzip.apps.events.layout import EventLayout
from tdagzip.apps.events.table import read_table
from tdagzip.apps.text import InputError

CLEAN = "time,event,watts\n8:00,door,1\n8:05,kettle,2\n8:09,door,3\n"
FORMS = {
    "clean": CLEAN,
    "semicolons": "time;event;watts\n8:00;door;1,5\n8:05;kettle;2,5\n8:09;door;3,5\n",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "aligned": CLEAN.replace(",", "   "),
    "declared": "sep=~\n" + CLEAN.replace(",", "~"),
    "quoted": "".join('"' + line.replace(",", '", "') + '"\n' for line in CLEAN.splitlines()),
    "a line end in quotes": CLEAN.replace(",2\n", ',"2\n,\n"\n'),
    "title": "Kitchen, March 2024\n\n" + CLEAN,
    "padded title": "Kitchen,,\nExported,2024-03-05,\n,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "rule": CLEAN.replace("watts\n", "watts\n----,-----,---\n"),
    "comments": CLEAN.replace("time", "# time").replace(",2\n", ",2\n# restart\n"),
    "footer": CLEAN + "Length: 3\n",
    "total": CLEAN + "Total,,6\n",
    "joined": CLEAN.replace(",2\n", ",2\ntime,event,watts\n"),
    "capitals": CLEAN.replace("event", " EVENT "),
    "trailing delimiter": CLEAN.replace("\n", ",\n"),
}


def read(text, *columns, **layout):
    notes = []
    table = read_table(text, EventLayout(columns=columns, **layout), notes.append)
    return [" ".join(row.cells) for row in table.rows], notes


@pytest.mark.parametrize("columns", [("time", "event"), ("1", "2"), ("1", "event")])
@pytest.mark.parametrize("form", FORMS)
def test_a_table_as_people_save_it_reads_like_a_clean_one(form, columns):
    assert read(FORMS[form], *columns)[0] == ["8:00 door", "8:05 kettle", "8:09 door"]


def test_a_first_row_of_figures_is_data():
    assert read(CLEAN.partition("\n")[2], "2") == (["door", "kettle", "door"], [])


def test_a_header_over_words_is_a_guess_that_can_be_overruled():
    text = "room,event\n" + "hall,door\n" * 4
    assert read(text, "2") == (
        ["door"] * 4,
        ["took line 1 as the header; if it is not, give --no-header"],
    )
    assert read(text, "2", header=False) == (["event", *["door"] * 4], [])
    assert read("a,b\na,c\n", "2", header=True) == (["c"], [])


def test_a_title_that_is_a_columns_name_is_not_the_header():
    assert read("Event,,\n" + CLEAN, "event")[0] == ["door", "kettle", "door"]


def test_one_column_keeps_its_spaces_and_commas():
    assert read("event\nfront door\na, b\nc, d\ne, f\n", "event")[0][:2] == ["front door", "a, b"]


def test_a_cut_last_row_is_reported():
    assert read(CLEAN + "8:1", "event")[1] == ["left out line 5, '8:1', as a footer"]


@pytest.mark.parametrize(
    ("text", "column", "cause"),
    [
        ("Title\n" + CLEAN, "evnt", "named 'evnt'; line 2 has 'time', 'event', 'watts'"),
        (CLEAN, "4", "no column 4: they run from 1 to 3"),
        (CLEAN.replace("watts", "event"), "event", "columns 2 and 3 are both named"),
        (CLEAN.replace("kettle", '"kettle'), "event", "line 3 opens a quote"),
        (CLEAN.replace("kettle", "kettle, big"), "watts", "line 3 has 4 fields"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(text, column, cause):
    with pytest.raises(InputError, match=cause):
        read(text, column)
