from tdagzip.apps.prediction.spread import spread


def test_waits_come_from_the_longest_context_that_has_enough():
    events = "axb" * 10 + "cxb" * 9 + "db"
    waits = [None, None, 1] * 10 + [None, None, 5] * 9 + [None, 70]
    assert spread(events, waits, "ax", "b") == (1, 1, 1, 10)
    assert spread(events, waits, "cx", "b") == (1, 1, 5, 19)
    assert spread(events, waits, "d") == (70, 70, 70, 1)
    assert spread(events, waits, "a", "b").waits == 20
    assert spread(events, waits, "a", "x") is None
