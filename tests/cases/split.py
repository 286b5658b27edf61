from tdagzip.formats.streams import Kind, StreamType
from tdagzip.methods.tree.split.encode import Cuts


def cases(chance):
    for count in 2, 3, 9:
        parts = [*range(count), *chance.choices(range(count), k=count)]
        segments = [(part, chance.randint(32, 200)) for part in parts]
        data = chance.randbytes(sum(length for _, length in segments))
        yield data, Cuts([StreamType(Kind.BINARY, part) for part in range(count)], segments)
