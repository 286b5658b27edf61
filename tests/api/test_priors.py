import io
import json
import pickle
import random
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

import tdagzip
from tdagzip import Prior, PriorError
from tdagzip._api.listing import summarize
from tdagzip._api.options import Options
from tdagzip._api.recovery import Recovery
from tdagzip.methods.prior import LONGEST_PRIMED, stored


def events(seed, count):
    chance = random.Random(seed)
    for _ in range(count):
        event = {
            "user": chance.choice(["ada", "grace", "edsger"]),
            "action": chance.choice(["signed in", "opened a ticket", "closed a ticket"]),
            "milliseconds": chance.randrange(1000),
        }
        yield json.dumps(event).encode()


RECORDS = list(events(1, 40))
RECORD = RECORDS[0]


@pytest.fixture(scope="module")
def prior():
    return tdagzip.train(events(0, 100))


@pytest.fixture(scope="module")
def frames(prior):
    return [tdagzip.compress(record, prior=prior) for record in RECORDS]


def recover(packed, prior):
    lines = []
    recovery = Recovery(Options(prior=prior), lines.append)
    pieces = [piece for byte in packed for piece in recovery.feed(bytes([byte]))]
    return b"".join([*pieces, *recovery.finish()]), lines


def test_records_shrink_and_come_back_in_any_order(prior, frames):
    assert max(map(len, frames)) <= 19 + 4  # The container, and 13 bits of chance with some slack.
    assert [tdagzip.decompress(frame, prior=prior) for frame in frames[::-1]] == RECORDS[::-1]
    assert tdagzip.decompress(b"".join(frames), prior=prior) == b"".join(RECORDS)


def test_threads_share_a_prior(prior):
    records = [record * 50 for record in RECORDS] * 3
    alone = [tdagzip.compress(record, prior=prior) for record in records]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda one: tdagzip.compress(one, prior=prior), records)) == alone
        assert list(pool.map(lambda one: tdagzip.decompress(one, prior=prior), alone)) == records


def test_a_prior_travels_to_another_process(prior):
    data = b"".join(RECORDS)
    local = tdagzip.compress(data, prior=prior, block_size=500)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert tdagzip.compress(data, prior=prior, block_size=500, executor=pool) == local
        assert tdagzip.decompress(local, prior=prior, executor=pool) == data


def test_a_prior_is_loaded_once_however_it_is_given(prior, frames, tmp_path, monkeypatch):
    prior.save(tmp_path / "p")
    Prior(bytes(prior))
    monkeypatch.setattr(stored, "unpack", None)
    for given in tmp_path / "p", str(tmp_path / "p"), pickle.loads(pickle.dumps(prior)):
        assert tdagzip.compress(RECORD, prior=given) == frames[0]
    assert {Prior.load(tmp_path / "p"), Prior(bytearray(bytes(prior)))} == {prior}


def test_saving_replaces_nothing(prior, tmp_path):
    (tmp_path / "p").write_bytes(b"old")
    with pytest.raises(FileExistsError):
        prior.save(tmp_path / "p")


def test_a_missing_or_wrong_prior_is_named(prior, frames):
    other = tdagzip.train([b"something else"])
    with pytest.raises(PriorError, match=f"needs prior {prior.id}, but none was given"):
        tdagzip.decompress(frames[0])
    with pytest.raises(PriorError, match=f"needs prior {prior.id}, but {other.id} was given"):
        tdagzip.decompress(frames[0], prior=other)
    assert summarize(frames).priors == (prior.id,)


def test_a_bad_prior_is_refused_before_a_file_is_emptied(tmp_path):
    (kept := tmp_path / "kept").write_bytes(b"text")
    with pytest.raises(PriorError, match="absent: cannot read the prior: No such file"):
        tdagzip.open(kept, "w", prior=tmp_path / "absent")
    with pytest.raises(PriorError, match="kept: not a prior"):
        tdagzip.open(kept, "w", prior=kept)
    assert kept.read_bytes() == b"text"


def test_bad_arguments_are_refused(prior):
    with pytest.raises(ValueError, match="a prior needs the mix model, not alz"):
        tdagzip.compress(RECORD, prior=prior, model="alz")
    with pytest.raises(TypeError, match="a Prior or a path, not bytes"):
        tdagzip.compress(RECORD, prior=bytes(prior))
    with pytest.raises(TypeError, match="iterable of buffers"):
        tdagzip.train(RECORD)
    with pytest.raises(ValueError, match="max_size must be from 1"):
        tdagzip.train(RECORDS, max_size=0)
    with pytest.raises(ValueError, match="nothing to train on"):
        tdagzip.train([b"", b""])


@pytest.mark.parametrize(
    "size", [0, 1, 30, 100, 300, 1000, 4000, 5000, LONGEST_PRIMED, LONGEST_PRIMED + 1]
)
def test_a_prior_makes_other_data_no_larger(prior, prose, size):
    for data in prose[:size], random.Random(0).randbytes(size), bytes(size):
        packed = tdagzip.compress(data, prior=prior)
        assert tdagzip.decompress(packed, prior=prior) == data
        assert len(packed) <= len(tdagzip.compress(data))


def test_a_record_like_the_samples_is_spared_the_trial_of_a_blank_model(prior, frames, monkeypatch):
    monkeypatch.delattr("tdagzip.encoder.planner.grow")
    assert [tdagzip.compress(record, prior=prior) for record in RECORDS] == frames


def test_a_frame_that_needs_no_prior_ignores_one(prior):
    assert tdagzip.decompress(tdagzip.compress(RECORD), prior=prior) == RECORD


def test_a_stream_goes_on_after_a_short_first_block(prior):
    compressor, decompressor = tdagzip.Compressor(prior=prior), tdagzip.Decompressor(prior=prior)
    for record in RECORDS[:3]:
        sent = compressor.compress(record) + compressor.end_block()
        assert (decompressor.decompress(sent), decompressor.eof) == (record, False)
    decompressor.decompress(compressor.flush())
    assert decompressor.eof


def test_a_sole_block_ends_its_frame(prior, frames):
    decompressor = tdagzip.Decompressor(prior=prior)
    assert decompressor.decompress(frames[0] + frames[1]) == RECORD
    assert (decompressor.eof, decompressor.unused_data) == (True, frames[1])


def test_a_file_of_appended_records_can_be_sought(prior, frames, tmp_path):
    for record in RECORDS[:3]:
        with tdagzip.open(tmp_path / "f", "a", prior=prior) as file:
            file.write(record)
    assert (tmp_path / "f").read_bytes() == b"".join(frames[:3])
    with tdagzip.open(tmp_path / "f", prior=prior) as file:
        file.seek(-len(RECORDS[2]), io.SEEK_END)
        assert file.read() == RECORDS[2]
    with pytest.raises(tdagzip.TruncatedError, match="truncated"):
        tdagzip.open(io.BytesIO(frames[0][:-1]), prior=prior).seek(0, io.SEEK_END)


def test_recovery_passes_intact_records_in_silence(prior, frames):
    assert recover(b"".join(frames), prior) == (b"".join(RECORDS), [])


def test_recovery_loses_only_the_damaged_record(prior, frames):
    whole, without = b"".join(RECORDS[:3]), RECORDS[0] + RECORDS[2]
    for place in range(len(frames[1])):
        before, byte, after = frames[1][:place], frames[1][place], frames[1][place + 1 :]
        for damaged in before + bytes([byte ^ 0x80]) + after, before + after:
            output, lines = recover(frames[0] + damaged + frames[2], prior)
            assert output in (whole, without), place
            assert lines or output == whole, place
    assert recover(frames[0] + b"?" + frames[1][1:] + frames[2], prior)[0] == whole


def test_recovery_names_the_prior_that_it_lacks(prior, frames):
    output, (line,) = recover(frames[0] + tdagzip.compress(b"plain"), None)
    assert output == b"plain"
    assert f"needs prior {prior.id}" in line
