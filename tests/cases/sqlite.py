import sqlite3
import struct
from contextlib import closing

from tdagzip.formats.sqlite.detect import next_leaf, pages

INTEGERS = [0, 1, 2**63 - 1, -(2**63)]
INTEGERS += [sign * 2**bits - n for bits in (7, 15, 23, 31, 47) for sign in (1, -1) for n in (0, 1)]
REALS = [0.0, -0.0, 0.1, -2.5, 1e-18, 1 / 3, 1e300, 5e-324, float("inf"), 99999999999999.9]
TEXTS = ["", "12", "-", "1.5", "two\nlines", "\x1e", "\x1f", "\5ive", "é\t€", "a\0", "long " * 80]
EDGES = [None, *INTEGERS, *REALS, *TEXTS, b"", b"\n", bytes(64), bytes(range(65))]


def database(fill, page_size=512, encoding="UTF-8"):
    """The bytes of a database that `fill` has written to."""
    with closing(sqlite3.connect(":memory:")) as connection:
        for setting in f"page_size={page_size}", f"encoding='{encoding}'", "secure_delete=0":
            connection.execute(f"pragma {setting}")
        fill(connection)
        connection.commit()
        return connection.serialize()


def pages_of(data):
    found = pages.find(data, next_leaf(data, 0), next_leaf)
    return pages.with_copies(data, pages.with_overflow(data, found))


def edges(chance, connection):
    connection.execute("create table t (a, b)")
    row_ids = [-(2**63), -1, 2**56, 2**63 - 1, *range(1, len(EDGES))]
    reals = (round(chance.uniform(-99, 99), chance.randrange(14)) for _ in EDGES)
    rows = zip(row_ids, EDGES, reals, strict=False)
    connection.executemany("insert into t (rowid, a, b) values (?, ?, ?)", rows)
    # This record's header needs two bytes for its own length.
    connection.execute(f"create table wide as select {', '.join(f'1 as c{n}' for n in range(127))}")


def churned(chance, connection):
    connection.execute("create table t (a, b)")
    connection.execute("create index i on t (a)")
    connection.execute("create table w (a primary key, b) without rowid")
    for number in range(120):
        connection.execute("insert into t values (?, ?)", (chance.randrange(999), f"row {number}"))
    connection.execute("insert into t values (5, ?)", (chance.randbytes(1300),))
    connection.execute("insert into w values (?, 1), ('b', 2)", ("overflows " * 30,))
    connection.execute("delete from t where a % 5 = 1")


def wasteful():
    """A page whose one record spends two bytes on the number 5, with other bytes around it."""
    cell = bytes([4, 1, 2, 2, 0, 5])
    return b"before" + struct.pack(">B3HBH", 13, 0, 1, 506, 0, 506).ljust(506, b"\0") + cell + b"."


def cases(chance):
    for data in (
        database(lambda connection: edges(chance, connection)),
        database(lambda connection: edges(chance, connection), 1024, "UTF-16be"),
        database(lambda connection: churned(chance, connection), encoding="UTF-16le"),
        database(lambda connection: churned(chance, connection))[700:-100],
        wasteful(),
    ):
        yield data, pages_of(data)
