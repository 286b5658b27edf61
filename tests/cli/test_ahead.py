import os
from concurrent.futures import Future

import pytest

import tdagzip
from tdagzip._api.buffers import convert
from tdagzip.cli.ahead import Ahead, Guess, Guessed
from tdagzip.cli.files.handles import Place
from tdagzip.cli.files.walk import walk


def guess(data, *, fails=False):
    output = Future()
    output.set_exception(MemoryError()) if fails else output.set_result(b"guessed")
    return Guess(data, output)


def test_a_guess_is_used_for_the_very_same_bytes():
    data = b"abc" * 200_000
    assert convert(Guessed(guess(data), tdagzip.Compressor), data) == b"guessed"


@pytest.mark.parametrize("change", [lambda d: d[:-1], lambda d: d + b"x", lambda d: d[:-1] + b"x"])
def test_a_file_that_changed_meanwhile_is_converted_as_it_now_is(change):
    data = b"abc" * 200_000
    packed = convert(Guessed(guess(data), tdagzip.Compressor), change(data))
    assert tdagzip.decompress(packed) == change(data)


def test_a_guess_that_failed_is_done_again_in_its_turn():
    packed = convert(Guessed(guess(b"abc", fails=True), tdagzip.Compressor), b"abc")
    assert tdagzip.decompress(packed) == b"abc"


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="needs /proc")
def test_places_keep_their_order_and_their_folders_and_leak_none(tmp_path):
    names = sorted(f"{folder}/{file}" for folder in "abcde" for file in range(9))
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(name)
    before = len(os.listdir("/proc/self/fd"))
    ahead, outputs = Ahead(2, lambda _: True, tdagzip.Compressor), []
    for name, place in zip(names, ahead.places(walk(Place(str(tmp_path)))), strict=True):
        assert place.status(follow=False).st_ino == (tmp_path / name).stat().st_ino
        outputs.append(convert(ahead.converter(pytest.fail), name.encode()))
    assert [tdagzip.decompress(output).decode() for output in outputs] == names
    assert len(os.listdir("/proc/self/fd")) == before
