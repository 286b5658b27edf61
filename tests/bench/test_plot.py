from xml.etree import ElementTree

import pytest

from tdagzip.bench.contenders import choose
from tdagzip.bench.measure import Entry, Result

pytest.importorskip("matplotlib")


@pytest.mark.filterwarnings("error:Glyph")  # One that is missing.
def test_a_name_is_drawn_as_text():
    from tdagzip.bench.plot import draw

    results = [Result(one, 1000, 400, 0.1, 0.2) for one in choose(["gzip:1-2,lzw"])]
    image = draw(Entry("x", r"$\nonsense{$ --><b> é 日", results), "svg")
    assert not [node for node in ElementTree.fromstring(image).iter() if node.tag.endswith("}b")]
    # An SVG has each text in a comment, beside the outlines of its glyphs.
    assert rb"$\nonsense{$" in image
    assert r"é \u65e5: 1,000 bytes".encode() in image
