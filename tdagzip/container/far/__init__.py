"""Far repeats: copies that reach back past the start of their block, or into an older file.

Copies are found before blocks are cut, and a block is filled by the *literals* that they leave. So
a worker needs only its own block. Whoever collects the blocks, in order, keeps the frame's last
bytes in a *window* (window.py), and applies the copies (copies.py) to the literals (parts.py).

A patch's copies can also reach into its *base* (base.py), which lies at the positions below 0.
seeking.py and salvage.py rebuild some bytes without all that came before them.
docs/format/far-repeats.md is the specification.
"""
