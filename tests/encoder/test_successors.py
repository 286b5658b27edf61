from tdagzip.encoder import successors
from tdagzip.methods.mix.successor_tables import LISTED


def test_every_path_lists_the_same_successors(on_every_path, prose):
    table, in_first_list = on_every_path(successors.list_successors, prose[:5000])
    assert table[LISTED * ord("x") :][:2] == b"t\xff"
    assert in_first_list == 4999
