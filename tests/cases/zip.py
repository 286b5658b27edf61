import io
import zipfile

from tdagzip.formats.zip.detect import entries, placed


class Pipe(io.BytesIO):
    """Where it cannot go back, `zipfile` puts the checksum and sizes after the data."""

    def seek(self, *_):
        raise OSError


def archive(chance, file, count):
    with zipfile.ZipFile(file, "w") as writing:
        for number in range(count):
            info = zipfile.ZipInfo(f"folder/{number}.txt", (2020, 1, 1 + number, 0, 0, 0))
            info.comment, info.extra = b"note" * (number % 2), b"ab\2\0cd" * (number % 3)
            writing.writestr(info, chance.randbytes(chance.randrange(40)))
        chance.shuffle(writing.filelist)
    return file.getvalue()


def cases(chance):
    plain, piped = archive(chance, io.BytesIO(), 4), archive(chance, Pipe(), 5)
    for data in plain, piped, b"before" + plain[50:] + piped + b"between" + plain + b"PK\3\4":
        yield data, list(placed(list(entries(data, 0))))
