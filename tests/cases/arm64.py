from tdagzip.formats.arm64.decode import Piece

OPCODES = [0x14, 0x17, 0x94, 0x97, 0x90, 0xB0, 0xD0, 0xF0, 0x91, 0xF9, 0x00, 0xFF]


def cases(chance):
    code = b"".join(chance.randbytes(3) + bytes([chance.choice(OPCODES)]) for _ in range(600))
    yield code, [Piece(len(code), chance.randrange(1 << 20) * 4)]
    yield code[:2], [Piece(2, 3)]
    yield code[1:-1], [Piece(1001, 4093), Piece(2, 1), Piece(len(code) - 1005, 1 << 31)]
