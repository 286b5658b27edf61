import random

import pytest

from tdagzip import CorruptError, _native
from tdagzip.coders.varint import Reader
from tdagzip.encoder import alphabets
from tdagzip.methods import sorting
from tdagzip.methods.sorting import SortingModel
from tdagzip.models.sorting import bwt, pairs, runs
from tdagzip.models.sorting.pairs import Alphabet, Pair


def any_alphabet(chance, text):
    """Its pairs overlap, and some of its values are in the text."""
    plain = list({*text[:6], 0})
    escape, *spare = chance.sample([byte for byte in range(256) if byte not in plain], 40)
    alphabet = Alphabet(escape, ())
    for value in spare:
        rounds = alphabet.rounds()
        parts = plain + [one.value for one in alphabet.pairs if rounds[one.value] < pairs.ROUNDS]
        pair = Pair(value, *chance.choices(parts, k=2))
        alphabet = Alphabet(escape, (*alphabet.pairs, pair))
    return alphabet


def fibonacci(size):
    shorter, word = b"a", b"ab"
    while len(word) < size:
        shorter, word = word, word + shorter
    return word[:size]


def noise(size, seed=1):
    return random.Random(seed).randbytes(size)


# On each of these, comparing suffixes takes quadratic time.
REPETITIVE = {
    "fibonacci": fibonacci,
    "one symbol": bytes,
    "every other suffix is LMS": lambda size: b"ba" * (size // 2),
    "a long period": lambda size: noise(size // 5) * 5,
    "long runs": lambda size: (bytes(size // 5) + b"b") * 4 + bytes(size // 5),
    "short repeats": lambda size: b"".join(b"xy" * 49 + noise(2, i) for i in range(size // 100)),
}


def check_round_trip(on_every_path, model, text):
    code = on_every_path(model.encode, text, 3 * len(text) + 999)
    assert sorting.read(Reader(model.pack())) == model
    assert on_every_path(model.decode, code, len(text)) == text
    return code


def test_banana_is_sorted_as_the_specification_says():
    assert bwt.sort(b"banana") == (b"annbaa", [4])
    assert runs.encode(b"annbaa")[0] == b"anb"


@pytest.mark.parametrize("seed", range(40))
def test_every_kernel_writes_the_same_code_and_reads_it_back(on_every_path, any_text_to_sort, seed):
    text = any_text_to_sort(chance := random.Random(seed), 700)
    model = SortingModel(any_alphabet(chance, text) if seed % 2 else None)
    check_round_trip(on_every_path, model, text)


@pytest.mark.parametrize("make", REPETITIVE.values(), ids=REPETITIVE)
def test_they_agree_where_suffixes_are_left_tied(on_every_path, make):
    check_round_trip(on_every_path, SortingModel(), make(2000))


@pytest.mark.parametrize("make", REPETITIVE.values(), ids=REPETITIVE)
def test_a_megabyte_of_repeats_comes_back(needs, make):
    needs("the C extension", found=_native.in_use())
    text = make(1 << 20)
    assert SortingModel().decode(SortingModel().encode(text, len(text)), len(text)) == text


def test_they_agree_on_several_chains_and_the_longest_runs(on_every_path):
    check_round_trip(on_every_path, SortingModel(), b"ab" * 99 + bytes(41_000) + b"c" * 800)


@pytest.mark.slow
def test_they_agree_on_several_chunks(on_every_path):
    check_round_trip(on_every_path, SortingModel(), random.Random(1).randbytes(67_000))


def test_a_long_stream_goes_in_sections(on_every_path, monkeypatch, prose):
    monkeypatch.setattr(sorting, "SECTION", 300)
    check_round_trip(on_every_path, SortingModel(alphabets.choose(prose[:9000])), prose[:700])


@pytest.mark.parametrize("seed", range(20))
def test_longer_texts_come_back(needs, any_text_to_sort, seed):
    needs("the C extension", found=_native.in_use())
    text = any_text_to_sort(random.Random(seed), 150_000)
    assert (
        SortingModel().decode(SortingModel().encode(text, 3 * len(text) + 999), len(text)) == text
    )


def test_every_kernel_treats_damage_alike(verdicts, prose):
    chance, text = random.Random(1), prose[:300] + b"\xff"
    for model in SortingModel(), SortingModel(alphabets.choose(prose[:9000])):
        code = model.encode(text, 999)
        for place in *range(8), *chance.sample(range(len(code)), 25):
            damaged = bytearray(code)
            damaged[place] ^= 1 << chance.randrange(8)
            found = verdicts(model.decode, bytes(damaged), len(text))
            assert found is None or len(found) == len(text)


def test_code_that_does_not_fit_is_none(prose):
    code = SortingModel().encode(prose[:500], 999)
    assert SortingModel().encode(prose[:500], len(code)) == code
    assert SortingModel().encode(prose[:500], len(code) - 1) is None


@pytest.mark.parametrize(
    "defined",
    [
        [b"0ab"],
        [b"1ab", b"1ac"],
        [b"1a0"],
        [b"1a1"],
        [b"1a2", b"2ab"],
        [b"1aa", b"211", b"322", b"43a"],
    ],
)
def test_pairs_that_make_no_alphabet_are_refused(defined):
    with pytest.raises(CorruptError, match="do not make an alphabet"):
        sorting.read(Reader(bytes([len(defined)]) + b"0" + b"".join(defined)))


def test_the_chosen_pairs_shorten_prose_and_noise_gets_none(on_every_path, prose):
    alphabet = on_every_path(alphabets.choose, prose[:20_000])
    assert len(sorting.pack(prose[:20_000], alphabet)[0]) < 10_000
    assert alphabets.choose(random.Random(1).randbytes(100_000)) is None


def test_a_state_that_starts_too_low_takes_the_same_words_in_every_kernel(refused_on_every_path):
    """Passing no bits would take the last word, and bring the rank's state to its floor."""
    length_state = runs.encode(b"a")[1][4:]
    code = bytes(4) + length_state + b"\0\0\1\0\0\0"
    section = bytes([1, 0, 1, len(code), 1]) + b"a" + code
    refused_on_every_path("not valid", SortingModel().decode, section, 1)
