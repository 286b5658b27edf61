import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdagzip
from tdagzip.bench import fgk, lzw
from tdagzip.methods import papers, tdag
from tdagzip.methods.choices import checked

DEFAULTS = {parameter.name: parameter.default for parameter in tdag.PARAMETERS}
ROOM = 1 << 16

coders = st.sampled_from(papers.CODERS)
# Small samples and large thresholds, so that short texts pass deadlines and have nodes refused.
parameters = st.fixed_dictionaries(
    {
        "max_height": st.sampled_from([15, 1, 2, 4, 255]),
        "theta": st.sampled_from([2000, 0, 100_000, 300_000, 1_000_000]),
        "sample_size": st.sampled_from([10, 1, 3, 1_000_000]),
        "min_count": st.sampled_from([2, 1, 5]),
        "eager": st.integers(0, 1),
        "recheck": st.integers(0, 1),
        "max_nodes": st.sampled_from([5000, 257, 300, 500]),
        "freeze_after": st.sampled_from([0, 0, 1, 100]),
        "escape": st.integers(0, 1),
        "theta_of": st.integers(0, 1),
    }
).map(lambda numbers: DEFAULTS | numbers)


@st.composite
def texts(draw):
    generator = random.Random(draw(st.integers(0, 1000)))
    alphabet = generator.sample(range(256), draw(st.sampled_from([2, 1, 5, 256])))
    words = [bytes(generator.choices(alphabet, k=generator.randint(1, 6))) for _ in range(8)]
    return b"".join(generator.choices(words, k=draw(st.sampled_from([100, 0, 1, 30]))))


def check_round_trip(on_every_path, coder, numbers, text):
    code = on_every_path(papers.encode_text, "tdag", coder, numbers, text, ROOM)
    assert on_every_path(papers.decode_text, "tdag", coder, numbers, code, len(text)) == text
    return code


@settings(max_examples=120)
@given(coder=coders, numbers=parameters, text=texts())
def test_every_path_writes_the_same_code_and_reads_it_back(on_every_path, coder, numbers, text):
    check_round_trip(on_every_path, coder, numbers, text)


@given(coder=coders, numbers=parameters, seed=st.integers(0, 1000), size=st.integers(0, 200))
def test_every_path_decodes_noise_alike(verdicts, coder, numbers, seed, size):
    noise = random.Random(seed).randbytes(150)
    text = verdicts(papers.decode_text, "tdag", coder, numbers, noise, size)
    assert text is None or len(text) == size


@pytest.mark.parametrize("coder", papers.CODERS)
def test_a_context_may_have_every_byte_as_a_child(on_every_path, coder):
    text = b"".join(b"a" + bytes([byte]) for byte in reversed(range(256))) * 2
    check_round_trip(on_every_path, coder, DEFAULTS, text)


@pytest.mark.parametrize("freeze_after", [0, 300])
def test_the_longest_state_fits(on_every_path, freeze_after):
    changes = {"max_height": 255, "theta": 0, "escape": 1, "freeze_after": freeze_after}
    check_round_trip(on_every_path, "huffman", DEFAULTS | changes, b"a" * 400 + b"b")


@pytest.mark.parametrize("coder", papers.CODERS)
@pytest.mark.parametrize(
    "change",
    [
        {"max_height": 2},
        {"theta": 0.5},
        {"sample_size": 5000},
        {"min_count": 9},
        {"eager": False},
        {"recheck": False},
        {"max_nodes": 400},
        {"freeze_after": 200},
        {"escape": "shorter"},
        {"theta_of": "input"},
    ],
)
def test_each_parameter_changes_the_code_and_travels_in_the_file(prose, coder, change):
    text = prose[:3000]
    change = change | {"blend": False}
    plain = tdagzip.compress(text, model="tdag", coder=coder, parameters={"blend": False})
    packed = tdagzip.compress(text, model="tdag", coder=coder, parameters=change)
    assert tdagzip.decompress(packed) == text
    _, numbers = checked("tdag", coder, change)
    assert papers.encode_text("tdag", coder, DEFAULTS | dict(numbers), text, ROOM) not in plain


def test_huffman_is_the_default_coder(prose):
    text = prose[:1000]
    assert tdagzip.compress(text, model="tdag") == tdagzip.compress(
        text, model="tdag", coder="huffman"
    )


@pytest.mark.parametrize(
    "payload",
    [
        (
            "0061204e45a42689537da0e084315985b479d42b02df55fa3baa55561f61d13e5de73cbd6a03c888"
            "d9fcfba8e8ee6489504bb81576d6c9"
        ),
        (
            "0161206d6f64656c20707265646963747320b04def06addecac20d7b32a4858a4801a3e5000620d2"
            "4651466d260a69b22226ae3ffffffffffffffff8"
        ),
    ],
    ids=papers.CODERS,
)
def test_a_stored_payload_still_decodes(on_every_path, payload):
    text = b"a model predicts the next symbol; " * 4
    assert on_every_path(papers.decode, papers.PAPERS[0], bytes.fromhex(payload), len(text)) == text


@pytest.mark.parametrize(
    ("name", "size", "beats_lzw"),
    [
        ("canterbury/fields.c", 4301, False),  # The paper claims no win over LZW on small files.
        ("calgary/progc", 4301, False),
        ("canterbury/alice29.txt", 13_334, True),
        ("calgary/paper2", 13_334, True),
        ("calgary/progl", 70_101, True),
    ],
)
def test_the_papers_finding_holds_on_public_files(shared_data, name, size, beats_lzw):
    text = (shared_data / name).read_bytes()[:size]
    ours = len(tdagzip.compress(text, model="tdag"))
    assert ours < len(fgk.encode(text))
    if beats_lzw:
        assert ours < len(lzw.encode(text))


def test_without_rechecking_lzw_wins_on_lisp(shared_data):
    text = (shared_data / "calgary/progl").read_bytes()[:70_101]
    ours = tdagzip.compress(text, model="tdag", parameters={"recheck": False})
    assert len(ours) > len(lzw.encode(text))
