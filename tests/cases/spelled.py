"""The choice runs the whole detector, so the fuzzer reaches that too."""

import base64

from tdagzip.encoder.settings import Settings
from tdagzip.formats.spelled.detect import choice, passages


def chosen(data):
    return choice.choose(data, list(passages.find(data)), 1 << 20, Settings(1))


def cases(chance):
    content = chance.randbytes(chance.randint(330, 400))
    lines = base64.encodebytes(content)
    for text in (
        b"data:," + lines[5:].replace(b"\n", b"&#xD;\n\t"),
        lines.replace(b"/", b"\\/").replace(b"+", b"\\u002B").replace(b"\n", b"\\n"),
        base64.urlsafe_b64encode(content).rstrip(b"=") + b" and so on",
        content.hex("\n", 32).upper().encode(),
        b"0x" + content.hex(":").replace(":", ", 0x").encode(),
        base64.a85encode(content[:200] + bytes(12) + content[200:], wrapcol=72, adobe=True),
    ):
        yield text, passages.find
    yield lines + b"\0x\x9c".hex().encode()[2:] + content.hex().encode(), chosen
