import gzip
import io
import os

import pytest

import tdagzip
from tdagzip._api import compressor


@pytest.fixture(params=["other bytes", "checksum"])
def fault(request, monkeypatch):
    """Breaks the encoder, with or without the block's checksum showing it. Gives the message."""
    real = compressor.encode_block

    def encode_block(data, offset, settings, checksum):
        if request.param == "other bytes":
            return real(bytes(data).upper(), offset, settings, None)
        block = real(data, offset, settings, checksum)
        return block._replace(header=block.header._replace(checksum=1))

    monkeypatch.setattr(compressor, "encode_block", encode_block)
    return f"verification failed: .*{request.param}"


def test_verifying_changes_no_byte(prose):
    old, data = prose[:4000], prose[1000:6000]
    for keywords in {}, {"block_size": 700}, {"patch_from": old}, {"prior": tdagzip.train([old])}:
        assert tdagzip.compress(data, verify=True, **keywords) == tdagzip.compress(data, **keywords)


def test_blocks_that_end_early_are_verified():
    coder = tdagzip.Compressor(verify=True)
    packed = coder.compress(b"one") + coder.end_block() + coder.compress(b"two") + coder.flush()
    assert tdagzip.decompress(packed) == b"onetwo"


def test_a_fault_of_the_encoder_is_found(fault):
    with pytest.raises(tdagzip.CorruptError, match=fault):
        tdagzip.compress(b"some text", verify=True)
    file = tdagzip.open(io.BytesIO(), "wb", verify=True)
    with pytest.raises(tdagzip.CorruptError, match=fault), file:
        file.write(b"some text")


def test_converting_always_verifies(fault, tmp_path):
    for target in io.BytesIO(), tmp_path / "a.tdz":
        with pytest.raises(tdagzip.CorruptError, match=fault):
            tdagzip.convert(io.BytesIO(gzip.compress(b"some text")), target)
    assert not os.listdir(tmp_path)
