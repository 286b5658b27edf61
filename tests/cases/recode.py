from tdagzip.formats.recode.detect import Choice

WORDS = ["one", "2", "café", "слово", "一语", "\U0001f600", "\ud800", "\udc00", "3.5"]
BOTH = Choice(utf16=True, line_ends=True)


def rows(chance, count, end="\n"):
    return "".join(", ".join(chance.choices(WORDS, k=3)) + end for _ in range(count))


def cases(chance):
    def saved(encoding, end="\n"):
        return rows(chance, 10, end).encode(encoding, "surrogatepass")

    yield saved("utf-16"), BOTH
    yield b"!" + saved("utf-16-be", "\r\n") + b"?", BOTH
    yield saved("utf-16-le") + bytes(7) + saved("utf-16-be") + saved("utf-8"), BOTH
    yield saved("utf-8", "\r") + b'"a\nb"\r' + saved("utf-8") + saved("utf-8", "\r\n"), BOTH
