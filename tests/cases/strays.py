def cases(chance):
    codes = chance.randbytes(60).replace(b"\xff", b"\xff\0")
    yield b"\xff\xff\xd0" + codes + b"\xff\xff\xff\xd1", [(0, 1), (len(codes) + 3, len(codes) + 5)]
    yield b"\xff\xd8\xff\xfe\0\2\xff\xff\xe0\0\2ab\xff\0\xff\xd0\xff\xd9 and more", [(11, 17)]
