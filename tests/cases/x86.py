PARTS = [*(bytes([byte]) for byte in b"\xe8\xe9\x00\xff\x01\x48\x8b\x05"), b"\x4c\x8d\x3d"]


def cases(chance):
    for count in 1, 6, 400:
        yield b"".join(chance.choices(PARTS, k=count)), None
