import base64

from tdagzip.formats.base64.decode import Layout
from tdagzip.formats.base64.encode import Run


def cases(chance):
    layouts = Layout(), Layout(1), Layout(0, 76, 76, b"\r\n"), Layout(0, 5, 61, b'\\n",\n  "')
    data, runs = b"", []
    for layout in layouts:
        data += chance.randbytes(chance.randrange(9))
        text = layout.write(chance.randbytes(chance.randint(100, 300)))
        runs.append(Run(len(data), len(data) + len(text), layout))
        data += text
    yield data, runs
    unpadded = base64.b64encode(chance.randbytes(100)).rstrip(b"=")
    yield unpadded + b" and so on", [Run(0, len(unpadded), Layout())]
