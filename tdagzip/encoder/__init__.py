"""Everything that an encoder chooses. No decoder depends on it, so it may change in any release.

blocks.py picks a block's method. For the default method, planner.py grows the tree: segments.py
finds what kinds of data lie where, routes.py puts each through its transforms, and recipes.py gives
each type of stream its model. levels.py says what each level may spend.
"""
