import base64

from tdagzip.formats.base64.decode import Dialect
from tdagzip.formats.base64.encode import Run


def cases(chance):
    dialects = Dialect(), Dialect(1), Dialect(0, 76, 76, b"\r\n"), Dialect(0, 5, 61, b'\\n",\n  "')
    data, runs = b"", []
    for dialect in dialects:
        data += chance.randbytes(chance.randrange(9))
        text = dialect.write(chance.randbytes(chance.randint(100, 300)))
        runs.append(Run(len(data), len(data) + len(text), dialect))
        data += text
    yield data, runs
    unpadded = base64.b64encode(chance.randbytes(100)).rstrip(b"=")
    yield unpadded + b" and so on", [Run(0, len(unpadded), Dialect())]
