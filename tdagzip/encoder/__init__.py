"""What only an encoder does, for any data. No decoder loads it, so it may change in any release.

cutter.py cuts the input into blocks, with far/ to find repeats between them and scout.py to keep
packed items whole. blocks.py compresses each, by the method that payloads.py picks. For the default
method, planner.py grows the tree: unpacking.py opens other programs' formats, segments.py finds
what kinds of data lie where, routes.py puts each through its transforms, and recipes.py gives each
type of stream its model. trials.py settles doubts on a sample. levels.py is the table of levels.
"""
