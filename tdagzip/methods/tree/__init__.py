"""The default method: a tree of transforms, whose leaves are coded by a model for each type.

    block ─ repeats ─┬─ split ─┬─ (order of segments) ───────── stream 0: stored
                     │         ├─ (prose) ───────────────────── stream 1: mix, for prose
                     │         └─ x86 ── (code) ─────────────── stream 2: mix, for x86
                     └─ (copies) ────────────────────────────── stream 0 again

nodes.py has the tree, payload.py its bytes, and decoding.py rebuilds the block from it.
first_layout.py reads method 1, which is one fixed shape of the same tree.
"""
