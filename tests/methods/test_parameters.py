import pytest

from tdagzip.methods.parameters import Parameter

COUNT = Parameter("height", "", 15, 1, 255)
FRACTION = Parameter("threshold", "", 2000, 0, 1_000_000, millionths=True)
SWITCH = Parameter("recheck", "", 1, choices=("no", "yes"))


@pytest.mark.parametrize(
    ("parameter", "value", "number"),
    [(COUNT, "7", 7), (FRACTION, 0.002, 2000), (FRACTION, "1", 1_000_000), (SWITCH, False, 0)],
)
def test_a_value_becomes_a_number_that_shows_as_itself(parameter, value, number):
    assert parameter.number(value) == number
    assert parameter.number(parameter.show(number)) == number


@pytest.mark.parametrize(
    ("parameter", "value"),
    [(COUNT, 0), (COUNT, 1.5), (FRACTION, "nan"), (FRACTION, "inf"), (SWITCH, "maybe")],
)
def test_a_wrong_value_is_refused_by_name(parameter, value):
    with pytest.raises(ValueError, match=f"{parameter.name} must be"):
        parameter.number(value)
