import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tdagzip
from tdagzip.methods import papers, tdag
from tdagzip.models.blend import CERTAIN, MOST_COUNT, Blend

BLENDED = {one.name: one.default for one in tdag.PARAMETERS} | {"blend": 1}
CALGARY = ["bib", "book1", "news", "obj2", "paper1", "progc", "progl"]

# Small samples and large thresholds, so that short texts pass deadlines and have nodes refused.
parameters = st.fixed_dictionaries(
    {
        "max_height": st.sampled_from([15, 1, 2, 4, 40]),
        "theta": st.sampled_from([2000, 0, 30_000, 300_000]),
        "theta_of": st.integers(0, 1),
        "sample_size": st.sampled_from([10, 1, 3]),
        "eager": st.integers(0, 1),
        "recheck": st.integers(0, 1),
        "max_nodes": st.sampled_from([5000, 257, 300, 500]),
        "freeze_after": st.sampled_from([0, 0, 1, 100]),
    }
).map(lambda numbers: BLENDED | numbers)


def words(seed, count):
    chance = random.Random(seed)
    alphabet = chance.sample(range(256), chance.choice([1, 2, 5, 256]))
    known = [bytes(chance.choices(alphabet, k=chance.randint(1, 6))) for _ in range(8)]
    return b"".join(chance.choices(known, k=count))


def check_round_trip(on_every_path, numbers, text):
    code = on_every_path(papers.encode_text, "tdag", "arithmetic", numbers, text, 1 << 16)
    assert on_every_path(papers.decode_text, "tdag", "arithmetic", numbers, code, len(text)) == text


@settings(max_examples=80)
@given(numbers=parameters, seed=st.integers(0, 1000), count=st.sampled_from([60, 0, 1]))
def test_every_path_writes_the_same_code_and_reads_it_back(on_every_path, numbers, seed, count):
    check_round_trip(on_every_path, numbers, words(seed, count))


def test_the_paths_agree_where_counts_are_halved_and_a_sure_guess_fails(on_every_path):
    skewed = bytes(random.Random(1).choices(b"aaaaaaab", k=1500))
    check_round_trip(on_every_path, BLENDED | {"max_height": 3}, skewed + bytes(2000) + b"\xff")


@pytest.mark.slow
def test_the_paths_agree_where_a_count_is_full(on_every_path):
    check_round_trip(on_every_path, BLENDED | {"max_height": 2}, bytes(33_000) + b"ab\0\0b")


def test_the_paths_agree_where_the_nodes_outgrow_their_first_memory(on_every_path):
    check_round_trip(
        on_every_path, BLENDED | {"theta": 0}, words(3, 20) + random.Random(1).randbytes(400)
    )


@settings(max_examples=30)
@given(numbers=parameters, seed=st.integers(0, 1000))
def test_every_path_decodes_noise_alike(verdicts, numbers, seed):
    noise = random.Random(seed).randbytes(150)
    text = verdicts(papers.decode_text, "tdag", "arithmetic", numbers, noise, 80)
    assert text is None or len(text) == 80


def blend_after(text, **options):
    model, blend = tdagzip.TDAG(theta=0, **options), Blend()
    for symbol in text:
        state = model.state
        model.observe(symbol)
        blend.count(state, symbol)
    return model, blend


def test_the_blend_follows_its_formula():
    model, blend = blend_after("abaca", max_height=2)
    # The root has a: 3, b: 1 and c: 1, and "a" has b: 1 and c: 1.
    at_root = {"a": 2.25 / 5.3, "b": 0.25 / 5.3, "c": 0.25 / 5.3, None: 2.55 / 5.3}
    right = {key: (0.25 * (key in ("b", "c")) + 1.8 * at_root[key]) / 2.3 for key in at_root}
    known, rest = blend.predict(model.state)
    found = {key: chance / CERTAIN for key, chance in (known | {None: rest}).items()}
    assert found == pytest.approx(right, rel=1e-3)


def test_a_node_that_knew_a_symbol_keeps_it_from_the_shorter_ones():
    model, blend = blend_after("ababab", max_height=2)
    assert blend.counts[model.root.children["a"]] == {"b": 3}
    assert blend.counts[model.root] == {"a": 2, "b": 1}


def test_counts_are_halved_only_where_they_compete():
    model, blend = blend_after("a" * 200, max_height=1)
    assert blend.counts[model.root] == {"a": 200}
    model, blend = blend_after("b" + "a" * (MOST_COUNT + 1), max_height=1)
    assert blend.counts[model.root] == {"b": 1, "a": MOST_COUNT // 2 + 1}


@pytest.mark.parametrize(
    ("coder", "given", "method"),
    [
        ("arithmetic", {}, 8),
        ("arithmetic", {"blend": False}, 2),
        ("arithmetic", {"escape": "root"}, 2),
        ("arithmetic", {"min_count": 8}, 2),
        ("huffman", {}, 2),
        ("huffman", {"theta_of": "input"}, 8),
    ],
)
def test_a_block_takes_the_earliest_method_that_can_state_it(
    placed_blocks, prose, coder, given, method
):
    packed = tdagzip.compress(prose[:2000], model="tdag", coder=coder, parameters=given)
    assert [block.header.method for *_, block in placed_blocks(packed)] == [method]
    assert tdagzip.decompress(packed) == prose[:2000]


@pytest.mark.parametrize(
    ("coder", "given", "cause"),
    [("huffman", {}, "needs the arithmetic"), ("arithmetic", {"escape": "root"}, "no escapes")],
)
def test_a_blend_refuses_what_it_cannot_use(coder, given, cause):
    with pytest.raises(ValueError, match=cause):
        tdagzip.compress(b"", model="tdag", coder=coder, parameters=given | {"blend": True})


def test_a_payload_that_blends_huffman_codes_is_damaged(refused_on_every_path):
    arguments = "tdag", "huffman", BLENDED, bytes(9), 5
    refused_on_every_path("needs the arithmetic", papers.decode_text, *arguments)


def test_it_is_smaller_than_ppmd_on_calgary(shared_data):
    texts = [(shared_data / "calgary" / name).read_bytes() for name in CALGARY]
    sizes = [len(tdagzip.compress(text, model="tdag", coder="arithmetic")) for text in texts]
    assert sum(sizes) <= 447_000


def test_recalling_predicts_just_as_growing_every_node_does(prose):
    recalled, grown = (
        papers.encode_text("tdag", "arithmetic", BLENDED | {"theta": theta}, prose[:9000], 9000)
        for theta in (2000, 0)
    )
    assert recalled == grown
