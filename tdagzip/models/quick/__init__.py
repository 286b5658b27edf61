"""`quick`, a model that is read but no longer written: two nodes of a TDAG, and no mixer.

docs/format/quick.md specifies it.
"""
