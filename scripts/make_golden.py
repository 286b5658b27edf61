"""Adds any missing golden files to tests/golden, and lists them in expected.json.

A golden file stands for what users have stored, so one that exists is never written again. When the
format gains something, add an entry here under a new name.
"""

import gzip
import hashlib
import io
import json
import random
import tarfile
import zlib
from collections.abc import Iterator
from typing import Any

import golden_forms
import golden_inputs
from golden_inputs import ENGLISH, LISP, ROOT, C

import tdagzip
from tdagzip.container import markers
from tdagzip.container.far import copies
from tdagzip.container.far.parts import Part, Parts
from tdagzip.container.markers import BlockHeader

GOLDEN = ROOT / "tests" / "golden"


def priors() -> Iterator[tuple[str, str, bytes, bytes]]:
    """Each name, with its prior's, the original bytes and the file. Writes any missing prior."""
    lines = [b"%d,%d,OK\n" % (10**9 + i, i % 13) * 20 for i in range(200)]
    rows = golden_inputs.structured()["rows"].splitlines(keepends=True)
    trained = {
        "small": [C[:200], C[200:500]],
        "ranked": lines,
        "rows": (rows * 2)[::3] + C[:2500].split(b"\n\n"),
        "started": [ENGLISH[:150], ENGLISH[400:600]],
    }
    for name, samples in trained.items():
        if not (GOLDEN / f"{name}.prior").exists():
            tdagzip.train(samples).save(GOLDEN / f"{name}.prior")
    for name, prior, data, block_size in (
        ("prior-sole", "small.prior", C[100:600], None),
        ("prior-blocks", "small.prior", C[:600], 250),
        ("prior-ranked", "ranked.prior", b"".join(lines[::3]), None),
        ("prior-started", "started.prior", ENGLISH[:100] + ENGLISH[450:650], None),
        ("prior-rows", "rows.prior", b"".join(rows[1::8]), None),
    ):
        yield name, prior, data, tdagzip.compress(data, prior=GOLDEN / prior, block_size=block_size)


def far() -> Iterator[tuple[str, bytes, bytes, dict[str, object]]]:
    """Each name, with the original bytes, the file and any old file that it needs."""
    noise = random.Random(2).randbytes(5000)
    data = noise + noise[:2000] + ENGLISH[:500] + noise[2000:] + noise[1000:2500] * 20
    for name, window in {"64m": 64 << 20, "256m": 256 << 20, "stated": 7000}.items():
        yield f"far-{name}", data, tdagzip.compress(data, block_size=2500, window=window), {}

    old = C[:1500] + noise
    new = old[:700] + C[1500:1900] + old[700:] + old[:1000]
    # An old file is `repeated` to a length at which a context is no longer all of it.
    for name, level, times in ("plain", 1, 1), ("context", 6, 1), ("near-context", 6, 170):
        if not (path := GOLDEN / "patch.old").exists():
            path.write_bytes(old)
        patch = tdagzip.compress(new, level=level, patch_from=path.read_bytes() * times)
        yield f"patch-{name}", new, patch, {"patch_from": path.name, "repeated": times}

    # Every 40th byte is one more than it was, or else is 0: the two forms of corrections.
    for name, kept in ("added", 1), ("replaced", 0):
        near = bytearray(noise)
        near[::40] = bytes((kept * (byte + 1)) % 256 for byte in noise[::40])
        patch = tdagzip.compress(near, patch_from=path)
        yield f"patch-{name}", bytes(near), patch, {"patch_from": path.name, "repeated": 1}

    old, new = golden_inputs.release(0), golden_inputs.release(1)
    if not (path := GOLDEN / "patch-opened.old").exists():
        path.write_bytes(old)
    patch = tdagzip.compress(new, patch_from=path)
    yield "patch-opened", new, patch, {"patch_from": path.name, "repeated": 1}
    # A stream is sought only in 256 KiB of input, and a block must end between the two.
    writer, first = tdagzip.Compressor(), bytes(1 << 18) + old
    packed = writer.compress(first) + writer.end_block() + writer.compress(new) + writer.flush()
    yield "far-opened", first + new, packed, {}


def tar() -> bytes:
    """Members of several kinds, with names that a listing has to shorten or to spell out."""
    members = [
        ("src", tarfile.DIRTYPE, "", b""),
        ("src/a.c", tarfile.REGTYPE, "", C[:300]),
        ("src/" + "deep/" * 25 + "<100%\t.txt", tarfile.REGTYPE, "", ENGLISH[:100]),
        ("src/soft", tarfile.SYMTYPE, "a.c", b""),
        ("hard", tarfile.LNKTYPE, "src/a.c", b""),
    ]
    output = io.BytesIO()
    with tarfile.open(fileobj=output, mode="w", format=tarfile.GNU_FORMAT) as file:
        for number, (name, kind, link, data) in enumerate(members):
            info = tarfile.TarInfo(name)
            info.type, info.linkname, info.size = kind, link, len(data)
            info.mtime, info.uid, info.uname = 1_700_000_000 + number // 2, 1000, "ann"
            file.addfile(info, io.BytesIO(data))
    return output.getvalue()


def good() -> Iterator[tuple[str, bytes, bytes]]:
    """Each name, with the original bytes and the file."""

    def entry(name: str, data: bytes, **options: Any) -> tuple[str, bytes, bytes]:
        return name, data, tdagzip.compress(data, **options)

    yield entry("indexed-tar", tar(), level=1, block_size=4096)
    yield entry("linked", C[:700] + bytes(2000) + C[:99], level=1, block_size=400, rsyncable=True)
    yield entry("linked-tar", tar(), level=1, block_size=4096, rsyncable=True)
    inputs = golden_inputs.kinds()
    yield entry("empty", b"")
    yield entry("stored", b"a")
    yield from golden_forms.entries()
    yield entry("parity-small", b"a", parity=2)
    noise = hashlib.shake_128(b"parity").digest(20_000)
    yield entry("parity-spaced", noise, level=1, parity=25)
    for level in range(1, 10):
        yield entry(f"mix-{level}-short-text", ENGLISH[:700], level=level)
        yield entry(f"mix-{level}-short-binary", inputs["binary"][:700], level=level)
        yield entry(f"mix-{level}-prose", inputs["prose"], level=level)
    for kind in list(inputs)[1:]:
        for level in 1, 9:
            yield entry(f"mix-{level}-{kind}", inputs[kind], level=level)
    for name in "mixed", "sound":
        yield entry(f"tree-{name}", inputs[name], level=1)
    arrays = golden_inputs.arrays()
    for name, data in (golden_inputs.programs() | arrays).items():
        yield entry(f"tree-{name}", data)
    yield entry("tree-floats-1", arrays["floats"], level=1)
    for name, data in golden_inputs.structured().items():
        yield entry(f"tree-{name}-6", data)
        yield entry(f"tree-{name}-9e", data, level=9, extreme=True)
    yield entry("tree-text-6", inputs["prose"][:40_000])
    yield entry("started-light", ENGLISH[:300] + C[:400])
    yield entry("started-full", ENGLISH[:200] + C[:300], level=9)
    yield entry("started-long", (ENGLISH + C + LISP)[:60_000], level=9)
    yield entry("tree-started", gzip.compress(LISP[:1400], mtime=0))
    yield entry("tree-text-9", C[:3000], level=9)
    for name, data in golden_inputs.packed_files().items():
        for level in (4, 6, 9) if name in ("png", "jpeg") else (6,):
            yield entry(f"tree-{name}-{level}", data, level=level)
    yield entry("tree-jpeg-strays", golden_inputs.jpeg_with_strays())
    yield entry("tree-sqlite", golden_inputs.databases())
    yield entry("tree-recoded", golden_inputs.encodings())
    yield entry("tree-zip-directory", golden_inputs.release(0))
    for model in "tdag", "alz", "definitions":
        for coder in "huffman", "arithmetic":
            yield entry(f"{model}-{coder}", C[:1500], model=model, coder=coder)
            yield entry(f"{model}-{coder}-long", LISP[:20_000], model=model, coder=coder)
    for model in "tdag", "alz":
        yield entry(f"{model}-few-nodes", C, model=model, parameters={"max_nodes": 1000})
    for name, data, changes in (
        ("", C[:1500], {}),
        ("-long", LISP + bytes(40_000), {}),
        ("-few-nodes", C, {"max_nodes": 1000, "freeze_after": 3000}),
        ("-theta", C, {"theta_of": "input", "recheck": False}),
    ):
        options = {"model": "tdag", "coder": "arithmetic", "parameters": changes}
        yield entry(f"tdag-blended{name}", data, **options)
    yield entry("tdag-theta", C[:1500], model="tdag", parameters={"theta_of": "input"})
    yield entry("blocks", ENGLISH[:1000], block_size=300)
    yield (
        "frames",
        C[:300] + LISP[:300],
        b"".join(map(tdagzip.compress, (C[:300], b"", LISP[:300]))),
    )


def bad() -> Iterator[tuple[str, type[Exception], str, bytes]]:
    """Each name, with the error, words from its message, and the file."""
    whole = tdagzip.compress(ENGLISH[:300])

    def flipped(place: int) -> bytes:
        return whole[:place] + bytes([whole[place] ^ 1]) + whole[place + 1 :]

    def frame(method: int, size: int, payload: bytes, offset: int = 0) -> bytes:
        header = markers.BlockHeader(method, offset, size, len(payload), 0)
        end = markers.end_mark(markers.Tally().add(header))
        return markers.frame_header() + markers.block_header(header) + payload + end

    yield "bad-cut", tdagzip.TruncatedError, "truncated", whole[:-9]
    yield "bad-header", tdagzip.CorruptError, "damaged block header", flipped(8)
    yield "bad-payload", tdagzip.CorruptError, "damaged block", flipped(50)
    yield "bad-end", tdagzip.CorruptError, "damaged end mark", flipped(len(whole) - 1)
    yield "bad-trailing", tdagzip.CorruptError, "trailing garbage", whole + b"\0"
    yield "bad-order", tdagzip.CorruptError, "out of order", frame(0, 1, b"a", offset=1)
    yield "bad-foreign", tdagzip.ForeignError, "not in .tdz format", ENGLISH[:50]
    yield "bad-too-large", tdagzip.LimitError, "memory", frame(1, 1 << 30, b"\1" * 9)
    primed = tdagzip.compress(C[:200], prior=GOLDEN / "small.prior")
    yield "bad-no-prior", tdagzip.PriorError, "needs prior", primed

    def copying(distance: int, window: int) -> bytes:
        """100 stored bytes, and a copy of 100."""
        stored = BlockHeader(0, 0, 100, 100, zlib.crc32(ENGLISH[:100]))
        first = markers.frame_header(markers.Frame(window)) + markers.block_header(stored)
        listed = copies.pack([], [copies.Copy(100, 100, distance)], 100)
        payload = Parts(Part.of(listed, 0, listed), Part.of(b"", 0, b"")).pack()
        second = BlockHeader(markers.FAR, 100, 100, len(payload), 0)
        end = markers.end_mark(markers.Tally().add(stored).add(second))
        return first + ENGLISH[:100] + markers.block_header(second) + payload + end

    yield "bad-far-window", tdagzip.CorruptError, "outside the window", copying(100, 99)
    yield "bad-far-before-start", tdagzip.CorruptError, "outside the window", copying(101, 1000)
    yield "bad-far-overlap", tdagzip.CorruptError, "outside the window", copying(99, 1000)
    yield (
        "bad-far-checksum",
        tdagzip.CorruptError,
        "mismatch .original bytes 100",
        copying(100, 100),
    )
    too_long = markers.frame_header(markers.Frame(markers.MAX_WINDOW + 1))
    yield "bad-far-header", tdagzip.CorruptError, "impossible window", too_long
    patch = tdagzip.compress(C[:200], patch_from=C[:300])
    yield "bad-no-old-file", tdagzip.PatchError, "old file of 300 bytes", patch
    # These use the last version, flag and method, which will be the last to be given a meaning.
    yield "unsupported-version", tdagzip.UnsupportedError, "version 15", markers.MAGIC + b"\xf0\x0f"
    yield "unsupported-flag", tdagzip.UnsupportedError, "flags 0x8", markers.MAGIC + b"\x18\xe7"
    yield "unsupported-method", tdagzip.UnsupportedError, "method 15", frame(15, 1, b"a")


def saved_models() -> None:
    """Adds any missing saved model, with what it predicts after each of some further events."""
    listing = GOLDEN / "models" / "expected.json"
    for name, settings in {
        "tdag-3-theta.json": {"theta_of": "input", "theta": 0.02},
        "tdag-3-cut-off.json": {
            "blend": True, "theta_of": "input", "theta": 0.02, "recheck": False, "sample_size": 3,
            "max_projection": 4, "freeze_after": 320, "alphabet": "xyz",
        },
    }.items():  # fmt: skip
        if (path := listing.with_name(name)).exists():
            continue
        model, text, rows = tdagzip.TDAG(max_height=4, **settings), ENGLISH[:400].decode(), []
        for event in text[:300]:
            model.observe(event)
        model.save(path)
        for events in "", text[300:302], text[302:]:
            for event in events:
                model.observe(event)
            predicted = [[ascii(symbol), chance] for symbol, chance in model.predict(20)]
            rows.append(f"  {json.dumps([events, predicted])}")
        entry = f'"{name}": {{"class": "TDAG", "predictions": [\n' + ",\n".join(rows) + "\n]}"
        listing.write_text(listing.read_text().removesuffix("\n}\n") + f",\n{entry}\n}}\n")


def main() -> None:
    saved_models()
    listing = GOLDEN / "expected.json"
    expected = json.loads(listing.read_text()) if listing.exists() else {}

    def described(data: bytes) -> dict[str, object]:
        return {"size": len(data), "sha256": hashlib.sha256(data).hexdigest()}

    entries = [(name, packed, described(data)) for name, data, packed in good()]
    entries += [
        (name, packed, described(data) | {"prior": prior}) for name, prior, data, packed in priors()
    ]
    entries += [(name, packed, described(data) | needs) for name, data, packed, needs in far()]
    entries += [
        (name, packed, {"error": error.__name__, "words": words})
        for name, error, words, packed in bad()
    ]
    for name, packed, outcome in entries:
        if f"{name}.tdz" not in expected:
            (GOLDEN / f"{name}.tdz").write_bytes(packed)
            expected[f"{name}.tdz"] = outcome
    rows = (f"  {json.dumps(name)}: {json.dumps(outcome)}" for name, outcome in expected.items())
    listing.write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main()
