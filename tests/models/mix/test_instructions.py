import random
from functools import reduce
from itertools import accumulate
from pathlib import Path

import pytest

from tdagzip.methods.mix import engine
from tdagzip.models.mix import instructions
from tdagzip.models.mix.instructions import READERS, read_arm64, read_wasm, read_x86
from tdagzip.models.mix.recipe import Context, Recipe

X86_CODE = [
    "55",  # push rbp
    "48 89 e5",  # mov rbp, rsp
    "8b 44 24 08",  # mov eax, [rsp+8]
    "8b 04 25 00 10 00 00",  # mov eax, [0x1000]
    "48 8d 3d 01 02 03 04",  # lea rdi, [rip+...]
    "c7 85 00 ff ff ff 01 00 00 00",  # mov dword [rbp-256], 1
    "66 c7 00 01 00",  # mov word [rax], 1
    "48 b8 01 02 03 04 05 06 07 08",  # mov rax, ...
    "b8 01 02 03 04",  # mov eax, ...
    "f6 c1 01",  # test cl, 1
    "f7 04 24 01 00 00 00",  # test dword [rsp], 1
    "f7 d8",  # neg eax
    "0f 84 01 02 03 04",  # je
    "66 0f 38 00 c1",  # pshufb
    "c5 f8 10 07",  # vmovups
    "c4 c1 78 10 00",  # vmovups
    "c3",  # ret
]
WASM_CODE = [
    "02 40",  # block
    "20 01",  # local.get
    "42 80 80 80 80 80 01",  # i64.const
    "28 02 90 03",  # i32.load
    "43 00 00 80 bf",  # f32.const
    "44 ff ff ff ff ff ff ff ff",  # f64.const
    "0e 02 00 01 02",  # br_table
    "11 05 00",  # call_indirect
    "6a",  # i32.add
    "0b",  # end
]


def fields(read, code):
    return reduce(read, bytes.fromhex(code), 0).to_bytes(8, "little").hex(" ")


@pytest.mark.parametrize(("read", "listing"), [(read_x86, X86_CODE), (read_wasm, WASM_CODE)])
def test_a_reader_finds_where_instructions_end(read, listing):
    code = list(map(bytes.fromhex, listing))
    facts = accumulate(b"".join(code), read, initial=0)
    ends = [place for place, fact in enumerate(facts) if not fact & 0xFFFF]
    assert ends == list(accumulate(map(len, code), initial=0))


def test_each_fact_holds_its_fields():
    assert fields(read_arm64, "aa010203 f9405013 9102") == "4e 91 02 00 f9 aa 00 00"
    assert fields(read_x86, "55 4889e5 8b44") == "04 8b 44 e5 89 55 00 00"
    assert fields(read_wasm, "2107 2209 6a 4180") == "41 41 09 07 6a 22 21 00"
    assert fields(instructions.read_wasm_stack, "2300 2001 4104 6a 28") == "02 28 28 23 00 00 00 00"


@pytest.mark.parametrize("fact", READERS)
def test_every_kernel_reads_alike(on_every_path, fact):
    """Each opcode comes after each prefix, and single fields are contexts so that they recur."""
    chance = random.Random(fact)
    leads = [b"", b"\x0f", b"\x66", b"\x48", b"\xf7", b"\x8b", b"\x0e"]
    pieces = [lead + bytes([byte]) + b"\1\1" for lead in leads for byte in range(256)]
    text = b"".join(chance.sample(pieces, len(pieces)))
    contexts = Context(0, fact, 0xFF), Context(0, fact, 0xFF00FF00), Context(0, fact, 2**64 - 1)
    assert on_every_path(engine.encode, text, Recipe(contexts, table_bits=6), None, 2 * len(text))


@pytest.mark.parametrize("name", ["X86_PLAIN", "X86_ESCAPED", "WASM_FORMS"])
def test_the_specification_has_the_tables(name):
    page = (Path(__file__).parents[3] / "docs" / "format" / "instructions.md").read_text()
    table = getattr(instructions, name)
    rows = [" ".join(table[at : at + 16] for at in range(n, n + 64, 16)) for n in range(0, 256, 64)]
    assert len(table) == 256
    assert "".join(f"    {64 * n:02X}  {row}\n" for n, row in enumerate(rows)) in page
