import pytest

from tdagzip.bench.contenders import FAMILIES, choose
from tdagzip.bench.measure import measure


@pytest.mark.parametrize(
    ("lists", "names"),
    [
        (["mix,lzw,tdag"], "mix:6 lzw tdag:huffman"),
        (["gzip:1-3", "GZIP : 2, fgk:all,"], "gzip:1 gzip:2 gzip:3 fgk"),
        (["alz:all"], "alz:arithmetic alz:huffman"),
    ],
)
def test_lists_are_expanded_in_order_without_repeats(lists, names):
    assert [one.name for one in choose(lists)] == names.split()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zip", "'zip' is not one of mix, "),
        ("mix:0-3", "levels 1 to 9, not '0-3'"),
        ("tdag:3", "takes arithmetic or huffman"),
        ("lzw:9", "lzw has no levels"),
        (" , ", "no method"),
    ],
)
def test_a_bad_list_is_explained(text, message):
    with pytest.raises(ValueError, match=message):
        choose([text])


@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_compresses_at_both_ends_of_its_settings(name, prose):
    if not FAMILIES[name].is_installed():
        pytest.skip(f"{name} is not installed")
    every = choose([f"{name}:all"])
    sizes = [measure(one, prose[:5000]).compressed_size for one in (every[0], every[-1])]
    assert max(sizes) < 3000
    if name in ("gzip", "xz", "zstd", "brotli"):
        assert sizes[0] > sizes[1]
