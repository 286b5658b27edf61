/* The twin of models/mix/instructions.py: facts about machine code. */
#include "_native/common.h"

TDZ_INLINE uint64_t opcodes_after(uint64_t fact) {
    return (fact >> 32 << 8 | (fact >> 8 & 255)) << 32;
}

TDZ_INLINE uint64_t read_arm64(uint64_t fact, uint32_t byte) {
    uint32_t place = fact & 3;
    return if_below(place, 3, (fact + 1) | (uint64_t)byte << (8 + 8 * place),
                    opcodes_after(fact) | (byte & 31) << 2);
}

static const char X86_FORMS[2][257] = {
    "mmmm1z..mmmm1z.x"
    "mmmm1z..mmmm1z.."
    "mmmm1zp.mmmm1zp."
    "mmmm1zp.mmmm1zp."
    "pppppppppppppppp"
    "................"
    "..mmppppzZ1B...."
    "1111111111111111"
    "BZBBmmmmmmmmmmmm"
    "................"
    "4444....1z......"
    "11111111qqqqqqqq"
    "BB2.wvBZ3.2..1.."
    "mmmm11..mmmmmmmm"
    "1111111144.1...."
    "p.pp..mm......mm",
    "mmmm.........m.."
    "mmmmmmmmmmmmmmmm"
    "mmmm....mmmmmmmm"
    "........y.y....."
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmmm"
    "BBBBmmm.mmmmmmmm"
    "4444444444444444"
    "mmmmmmmmmmmmmmmm"
    "...mBm.....mBmmm"
    "mmmmmmmmmmBmmmmm"
    "mmBmBBBm........"
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmmm"
    "mmmmmmmmmmmmmmmm",
};

enum { OPCODE, ESCAPED_OPCODE, LAST_OPCODE, MODRM, SIB, OPERAND, VEX };

static const uint8_t X86_PLACES[128] = {
    ['p'] = OPCODE,       ['x'] = ESCAPED_OPCODE, ['y'] = LAST_OPCODE,  ['v'] = VEX + 8,
    ['w'] = VEX + 16,     ['m'] = MODRM,          ['B'] = MODRM + 8,    ['Z'] = MODRM + 32,
    ['z'] = OPERAND + 32, ['q'] = OPERAND + 32,   ['.'] = OPERAND,      ['1'] = OPERAND + 8,
    ['2'] = OPERAND + 16, ['3'] = OPERAND + 24,   ['4'] = OPERAND + 32,
};

TDZ_INLINE uint64_t read_x86(uint64_t fact, uint32_t byte) {
    uint32_t place = fact & 255, opcode = fact >> 8 & 255, modrm = fact >> 16 & 255,
             part = place & 7;
    if (part <= LAST_OPCODE) {
        int form = TDZ_RARELY(part == LAST_OPCODE) ? 'm' : X86_FORMS[part][byte];
        place = X86_PLACES[form];
        if (TDZ_RARELY(opcode == 0x66) && (form == 'z' || form == 'Z' || form == 'q'))
            place -= 8 * 2;
        place += 8 * 4 * ((form == 'q') & (opcode >> 3 == 0x48 >> 3));
        opcode = byte ^ (uint32_t)(part != OPCODE) << 7;
    } else if (part <= SIB) {
        modrm = (uint32_t)choose(part == MODRM, byte, modrm);
        uint32_t mode = modrm >> 6,
                 displacement = (0x040100u | 4u * ((byte & 7) == 5)) >> 8 * mode & 255;
        bool has_sib = (part == MODRM) & (mode != 3) & ((byte & 7) == 4);
        place += (uint32_t)choose(has_sib, SIB - MODRM, OPERAND - part + 8 * displacement);
        if (TDZ_RARELY(opcode >> 1 == 0xF6 >> 1) && part == MODRM && !(byte & 0x38))
            place += 8 * (opcode & 1 ? 4 : 1);
    } else {
        place = place == VEX + 8 ? ESCAPED_OPCODE : place - 8;
    }
    fact = fact >> 24 << 24 | modrm << 16 | opcode << 8 | place;
    return if_below(place ^ OPERAND, 1, opcodes_after(fact) | modrm << 24, fact);
}

static const char WASM_FORMS[257] = "..::s.::::..:sss"
                                    "ci:;....:.x?...."
                                    "gstgsts.llllllll"
                                    "llllllwwwwwwwwwg"
                                    "tggfdubbbbbbbbbb"
                                    "ubbbbbbbbbbbbbbb"
                                    "bbbbbbbuuubbbbbb"
                                    "bbbbbbbbbuuubbbb"
                                    "bbbbbbbbbbbuuuuu"
                                    "uubbbbbbbuuuuuuu"
                                    "bbbbbbbuuuuuuuuu"
                                    "uuuuuuuuuuuuuuuu"
                                    "uuuuu..........."
                                    "gug............."
                                    "................"
                                    "............tt:.";

enum { WHOLE_STACK = 6 };

static const struct {
    uint8_t operands, taken, left;
} WASM_EFFECTS[128] = {
    ['.'] = {0, WHOLE_STACK, 0}, [':'] = {1, WHOLE_STACK, 0}, [';'] = {2, WHOLE_STACK, 0},
    ['c'] = {1, WHOLE_STACK, 1}, ['i'] = {2, WHOLE_STACK, 1}, ['g'] = {1, 0, 1},
    ['s'] = {1, 1, 0},           ['t'] = {1, 1, 1},           ['l'] = {2, 1, 1},
    ['w'] = {2, 2, 0},           ['f'] = {4, 0, 1},           ['d'] = {8, 0, 1},
    ['u'] = {0, 1, 1},           ['b'] = {0, 2, 1},           ['?'] = {0, 3, 1},
    ['x'] = {0, 1, 0},
};

#define WASM_EFFECT(opcode) WASM_EFFECTS[(int)WASM_FORMS[opcode]]

enum {
    BR = 0x0C,
    BR_TABLE = 0x0E,
    LOCAL_SET = 0x21,
    LOCAL_TEE = 0x22,
    F32_CONST = 0x43,
    F64_CONST = 0x44
};

TDZ_INLINE uint32_t follow_wasm(uint64_t fact, uint32_t byte) {
    uint32_t place = fact & 255, opcode = fact >> 8 & 255;
    if (TDZ_RARELY((opcode == BR_TABLE) & (place == 1) & (byte < 128)))
        return BR << 8 | TDZ_MIN(byte + 1, 63);
    bool goes_on = (byte >= 128) & (opcode - F32_CONST > F64_CONST - F32_CONST);
    uint64_t next = opcode << 8 | choose(goes_on, place + 64 * (place < 192), (place & 63) - 1);
    return (uint32_t)if_below(place, 1, byte << 8 | WASM_EFFECT(byte).operands, next);
}

TDZ_INLINE uint64_t read_wasm(uint64_t fact, uint32_t byte) {
    fact = fact >> 16 << 16 | follow_wasm(fact, byte);
    uint64_t locals_set = fact >> 16;
    uint32_t opcode = fact >> 8 & 255;
    locals_set = if_below(opcode - LOCAL_SET, LOCAL_TEE - LOCAL_SET + 1, locals_set << 8 | byte,
                          locals_set) &
                 0xFFFF;
    return if_below(fact & 255, 1, opcodes_after(fact) | locals_set << 16, fact);
}

TDZ_INLINE uint64_t read_wasm_stack(uint64_t fact, uint32_t byte) {
    uint64_t stack = fact >> 16 >> 8 * WASM_EFFECT(byte).taken;
    stack = if_below(fact & 255, 1, choose(WASM_EFFECT(byte).left, stack << 8 | byte, stack),
                     fact >> 16);
    uint32_t here = follow_wasm(fact, byte);
    return stack << 16 | if_below(here & 255, 1, 0, here);
}
