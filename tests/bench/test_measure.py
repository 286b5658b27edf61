import pytest

from tdagzip.bench.contenders import FAMILIES, Contender, Family
from tdagzip.bench.measure import ContenderError, Entry, Result, measure, total


def test_a_wrong_byte_is_an_error(monkeypatch):
    monkeypatch.setitem(FAMILIES, "lossy", Family(lambda _, text: text, bytes.upper))
    assert measure(Contender("lossy"), b"ABC").compressed_size == 3
    with pytest.raises(ContenderError, match="MISMATCH: lossy"):
        measure(Contender("lossy"), b"ABc")


def test_repeats_keep_the_best_time_in_each_direction(monkeypatch):
    clock = iter([0, 5, 5, 6, 6, 8, 8, 12])
    monkeypatch.setattr("tdagzip.bench.measure.perf_counter", lambda: next(clock))
    result = measure(Contender("lzw"), b"text", repeat=2)
    assert (result.compress_seconds, result.decompress_seconds) == (2, 1)


def test_a_total_weighs_each_file_by_its_length():
    small = Entry("a", "a", [Result(Contender("lzw"), 1_000_000, 900_000, 3, 1)])
    large = Entry("b", "b", [Result(Contender("lzw"), 9_000_000, 100_000, 2, 1)])
    [result] = total([small, large]).results
    assert (result.percent, result.compress_speed, result.decompress_speed) == (10, 2, 5)
