"""Block sorting: a context tree of unbounded depth, built all at once.

Sorting a text's suffixes brings together the bytes that have the same context, however long it is.
They then come in runs, which a very light model can code. docs/format/sorting.md specifies it.

    pairs.py  gives common pairs a symbol of their own, so that there is less to sort
    bwt.py    sorts, which is the Burrows-Wheeler transform, and unsorts
    runs.py   codes the runs
"""
