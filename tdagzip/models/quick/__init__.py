"""`quick`, the model of level 1: two nodes of a TDAG, and no mixer.

docs/format/quick.md specifies it.
"""
