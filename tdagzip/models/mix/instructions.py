"""Facts about machine code. The twin of models/mix/instructions.h.

In a program, what a byte means depends on its place in an instruction, and the opcodes before
predict the next one better than the bytes before, most of which are operands. So a reader follows
the instructions. Its whole state is its fact: it maps the fact and a byte to the next fact.

    byte         0                   1        2        3               4 to 7
    ARM64        place, destination  the instruction so far            the opcodes before
    X86          place               opcode   ModRM    ModRM before    the opcodes before
    WASM         place               opcode   the last 2 locals set    the opcodes before
    WASM_STACK   place               opcode   the opcodes that made the stack's top 6 values

A reader need not be right. It starts wherever a chunk does, and takes data for code; but a wrong
guess costs only prediction, and code soon brings it back into step.
"""

from collections.abc import Callable

from tdagzip.models.mix.integers import MASK_64
from tdagzip.models.mix.recipe import ARM64, WASM, WASM_STACK, X86


def read_arm64(fact: int, byte: int) -> int:
    """Follow instructions of four bytes, opcode first, as transforms/arm64 leaves them."""
    place = fact & 3
    if place < 3:
        return fact + 1 | byte << 8 + 8 * place
    destination = byte & 31  # The register that the next instruction is likely to read.
    return _opcodes_after(fact) | destination << 2


def _opcodes_after(fact: int) -> int:
    """Bytes 4 to 7 of a fact once its instruction has ended."""
    return (fact >> 32 << 8 | fact >> 8 & 255) << 32 & MASK_64


# What follows each x86 opcode, in rows of 16:
#   .  nothing               1 to 4  that many bytes    z  4 bytes, or 2 after the prefix 66
#   m  a ModRM byte          B  ModRM and 1 byte        Z  ModRM and z
#   p  an opcode: this byte is a prefix                 q  z, or 8 bytes after REX.W
#   x  an opcode from X86_ESCAPED                       y  an opcode that takes ModRM
#   v  1 byte, then as x                                w  2 bytes, then as x
X86_PLAIN = (
    "mmmm1z..mmmm1z.x" "mmmm1z..mmmm1z.." "mmmm1zp.mmmm1zp." "mmmm1zp.mmmm1zp."
    "pppppppppppppppp" "................" "..mmppppzZ1B...." "1111111111111111"
    "BZBBmmmmmmmmmmmm" "................" "4444....1z......" "11111111qqqqqqqq"
    "BB2.wvBZ3.2..1.." "mmmm11..mmmmmmmm" "1111111144.1...." "p.pp..mm......mm"
)  # fmt: skip
X86_ESCAPED = (
    "mmmm.........m.." "mmmmmmmmmmmmmmmm" "mmmm....mmmmmmmm" "........y.y....."
    "mmmmmmmmmmmmmmmm" "mmmmmmmmmmmmmmmm" "mmmmmmmmmmmmmmmm" "BBBBmmm.mmmmmmmm"
    "4444444444444444" "mmmmmmmmmmmmmmmm" "...mBm.....mBmmm" "mmmmmmmmmmBmmmmm"
    "mmBmBBBm........" "mmmmmmmmmmmmmmmm" "mmmmmmmmmmmmmmmm" "mmmmmmmmmmmmmmmm"
)  # fmt: skip

# An x86 place is the part that comes next, plus 8 times the count of operand bytes still to come.
OPCODE, ESCAPED_OPCODE, LAST_OPCODE, MODRM, SIB, OPERAND, VEX = range(7)
_X86_PLACES = {
    **{"p": OPCODE, "x": ESCAPED_OPCODE, "y": LAST_OPCODE, "v": VEX + 8, "w": VEX + 16},
    **{"m": MODRM, "B": MODRM + 8, "Z": MODRM + 32, "z": OPERAND + 32, "q": OPERAND + 32},
    **{form: OPERAND + 8 * count for count, form in enumerate(".1234")},
}


def read_x86(fact: int, byte: int) -> int:
    """Follow 32-bit or 64-bit x86 code."""
    place, opcode, modrm = fact & 255, fact >> 8 & 255, fact >> 16 & 255
    part = place & 7
    if part <= LAST_OPCODE:
        form = (X86_PLAIN[byte], X86_ESCAPED[byte], "m")[part]
        place = _X86_PLACES[form]
        if form in "zZq" and opcode == 0x66:  # So far `opcode` holds the last prefix.
            place -= 8 * 2
        elif form == "q" and opcode >> 3 == 0x48 >> 3:
            place += 8 * 4
        opcode = byte if part == OPCODE else byte ^ 0x80
    elif part <= SIB:
        if part == MODRM:
            modrm = byte
        mode = modrm >> 6
        if part == MODRM and mode != 3 and byte & 7 == 4:
            place += SIB - MODRM
        else:
            displacement = (4 * (byte & 7 == 5), 1, 4, 0)[mode]
            place += OPERAND - part + 8 * displacement
        if part == MODRM and opcode >> 1 == 0xF6 >> 1 and not byte & 0x38:
            place += 8 * (4 if opcode & 1 else 1)  # Of this group, only TEST has an immediate.
    else:
        place = ESCAPED_OPCODE if place == VEX + 8 else place - 8
    fact = fact >> 24 << 24 | modrm << 16 | opcode << 8 | place
    return _opcodes_after(fact) | modrm << 24 if place == OPERAND else fact


# The form of each WebAssembly opcode, in rows of 16.
WASM_FORMS = (
    "..::s.::::..:sss" "ci:;....:.x?...." "gstgsts.llllllll" "llllllwwwwwwwwwg"
    "tggfdubbbbbbbbbb" "ubbbbbbbbbbbbbbb" "bbbbbbbuuubbbbbb" "bbbbbbbbbuuubbbb"
    "bbbbbbbbbbbuuuuu" "uubbbbbbbuuuuuuu" "bbbbbbbuuuuuuuuu" "uuuuuuuuuuuuuuuu"
    "uuuuu..........." "gug............." "................" "............tt:."
)  # fmt: skip
WHOLE_STACK = 6  # Taken by jumps and calls, whose real counts are unknown here.
# Each form's count of operands, and how many values it takes from the stack and leaves there.
WASM_EFFECTS = {
    ".": (0, WHOLE_STACK, 0), ":": (1, WHOLE_STACK, 0), ";": (2, WHOLE_STACK, 0),
    "c": (1, WHOLE_STACK, 1), "i": (2, WHOLE_STACK, 1),
    "g": (1, 0, 1), "s": (1, 1, 0), "t": (1, 1, 1), "l": (2, 1, 1), "w": (2, 2, 0),
    "f": (4, 0, 1), "d": (8, 0, 1), "u": (0, 1, 1), "b": (0, 2, 1), "?": (0, 3, 1), "x": (0, 1, 0),
}  # fmt: skip
BR, BR_TABLE, LOCAL_SET, LOCAL_TEE, F32_CONST, F64_CONST = 0x0C, 0x0E, 0x21, 0x22, 0x43, 0x44


def _follow_wasm(fact: int, byte: int) -> int:
    """The next place and opcode.

    A place is the count of operands to come, plus 64 times the bytes that the first has had, up to
    3. An operand ends with a byte under 128, except that each byte of a float counts as one.
    """
    place, opcode = fact & 255, fact >> 8 & 255
    if not place:
        return byte << 8 | WASM_EFFECTS[WASM_FORMS[byte]][0]
    if byte >= 128 and opcode not in (F32_CONST, F64_CONST):
        return opcode << 8 | (place + 64 if place < 192 else place)
    if opcode == BR_TABLE and place == 1:  # This byte counts the labels, which are like BR's.
        return BR << 8 | min(byte + 1, 63)
    return opcode << 8 | (place & 63) - 1


def read_wasm(fact: int, byte: int) -> int:
    """Follow the instructions of WebAssembly."""
    fact = fact >> 16 << 16 | _follow_wasm(fact, byte)
    if fact & 255:
        return fact
    locals_set = fact >> 16 & 0xFFFF
    if fact >> 8 & 255 in (LOCAL_SET, LOCAL_TEE):
        locals_set = (locals_set << 8 | byte) & 0xFFFF
    return _opcodes_after(fact) | locals_set << 16


def read_wasm_stack(fact: int, byte: int) -> int:
    """Follow WebAssembly's stack, whose values tell which instruction can come next."""
    stack = fact >> 16
    if not fact & 255:
        _, taken, left = WASM_EFFECTS[WASM_FORMS[byte]]
        stack >>= 8 * taken
        if left:
            stack = stack << 8 | byte
    here = _follow_wasm(fact, byte)
    return stack << 16 & MASK_64 | (here if here & 255 else 0)


READERS: dict[int, Callable[[int, int], int]] = {
    ARM64: read_arm64,
    X86: read_x86,
    WASM: read_wasm,
    WASM_STACK: read_wasm_stack,
}
