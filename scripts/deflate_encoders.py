"""Deflate encoders, for the tests and for measure_unpacking.py. Each makes a gzip file."""

import shutil
import subprocess
import tempfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

_GO = """package main
import ("compress/gzip"; "io"; "os")
func main() { w, _ := gzip.NewWriterLevel(os.Stdout, LEVEL); io.Copy(w, os.Stdin); w.Close() }
"""
_JAVA = """class Pack { public static void main(String[] a) throws Exception {
  try (var w = new java.util.zip.GZIPOutputStream(System.out)) { System.in.transferTo(w); } } }
"""


class Encoder(NamedTuple):
    command: str  # That must be installed, if any.
    pack: Callable[[bytes], bytes]

    @property
    def installed(self) -> bool:
        return not self.command or shutil.which(self.command) is not None


def by_zlib(
    data: bytes,
    level: int = 6,
    strategy: int = 0,
    memory: int = 8,
    window: int = 15,
    flush: int = 0,
) -> bytes:
    packer = zlib.compressobj(level, zlib.DEFLATED, 16 + window, memory, strategy)
    step = max(len(data) // 20 if flush else len(data), 1)
    pieces = (data[start : start + step] for start in range(0, len(data), step))
    return b"".join(packer.compress(one) + packer.flush(flush) for one in pieces) + packer.flush()


def by_zlib_ng(data: bytes, level: int) -> bytes:
    from zlib_ng import zlib_ng

    return zlib_ng.compress(data, level, wbits=31)


def by_command(command: str, data: bytes) -> bytes:
    return subprocess.run(command.split(), input=data, capture_output=True, check=True).stdout


def by_program(command: str, name: str, source: str, data: bytes) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, name).write_text(source)
        return by_command(f"{command} {Path(folder, name)}", data)


def _zlib(**options: int) -> Encoder:
    return Encoder("", partial(by_zlib, **options))


def _command(command: str) -> Encoder:
    return Encoder(command.split()[0], partial(by_command, command))


def _go(level: int) -> Encoder:
    return Encoder("go", partial(by_program, "go run", "pack.go", _GO.replace("LEVEL", str(level))))


ENCODERS = {
    **{f"zlib -{level}": _zlib(level=level) for level in range(10)},
    "zlib, filtered": _zlib(strategy=zlib.Z_FILTERED),
    "zlib, Huffman only": _zlib(strategy=zlib.Z_HUFFMAN_ONLY),
    "zlib, runs only": _zlib(strategy=zlib.Z_RLE),
    "zlib, fixed codes": _zlib(strategy=zlib.Z_FIXED),
    "zlib, more memory": _zlib(memory=9),
    "zlib, less memory": _zlib(memory=6),
    "zlib, a small window": _zlib(window=12),
    "zlib, partial flushes": _zlib(flush=zlib.Z_PARTIAL_FLUSH),
    "zlib, sync flushes": _zlib(flush=zlib.Z_SYNC_FLUSH),
    "zlib, full flushes": _zlib(flush=zlib.Z_FULL_FLUSH),
    **{name: _command(name) for name in ("gzip -1", "gzip -6", "gzip -9", "gzip --rsyncable")},
    **{name: _command(name) for name in ("pigz -1", "pigz -6", "pigz -i")},
    **{f"zlib-ng -{n}": Encoder("", partial(by_zlib_ng, level=n)) for n in (1, 2, 6, 9)},
    **{f"libdeflate -{n}": _command(f"libdeflate-gzip -{n}") for n in (1, 6, 9, 12)},
    **{f"ISA-L -{n}": _command(f"igzip -c -{n}") for n in (0, 1, 3)},
    **{f"7-Zip -mx{n}": _command(f"7z a -tgzip -mx{n} -si -so -an") for n in (1, 5, 9)},
    "zopfli": _command("pigz -11"),
    **{f"Go -{n}": _go(n) for n in (1, 6, 9)},
    "Java": Encoder("java", partial(by_program, "java", "Pack.java", _JAVA)),
}
