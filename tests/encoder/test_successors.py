from tdagzip.encoder import successors
from tdagzip.methods.mix.successor_tables import LISTED


def test_every_path_lists_the_same_successors(on_every_path, prose):
    table, in_first_list = on_every_path(successors.list_successors, prose[:5000])
    assert table[LISTED * ord("x") :][:2] == b"t\xff"
    assert in_first_list == 4999


def test_a_folded_table_has_one_row_for_bytes_that_words_take_as_one():
    table, _ = successors.list_successors(b"to To\nTea x ", folded=True)
    rows = {byte: table[LISTED * ord(byte) :][:LISTED].rstrip(b"\xff") for byte in "tT \nX"}
    assert rows == {"t": b"eo", "T": b"eo", " ": b"Tx", "\n": b"Tx", "X": b""}
