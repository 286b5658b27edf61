import pytest

from tdagzip.bench.contenders import choose
from tdagzip.bench.measure import measure
from tdagzip.bench.paper import SAMPLES, corpora


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda sample: sample.language)
def test_the_papers_finding_holds_on_our_samples(sample):
    text = (corpora() / sample.file_name).read_bytes()
    assert len(text) == pytest.approx(sample.size_1992, rel=0.05)
    tdag, lzw, fgk = (measure(one, text).compressed_size for one in choose(["tdag,lzw,fgk"]))
    assert tdag < fgk
    assert tdag < lzw
