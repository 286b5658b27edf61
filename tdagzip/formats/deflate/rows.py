"""The first row of counters for each use in the corrections. A context picks among its rows."""

from tdagzip.models.counters import fresh

FLAGS, HITS, LITERAL, FOUND = 0, 1, 17, 18
STEP, SHORTFALL, HOPS, LENGTH, DISTANCE = 19, 51, 67, 75, 76
BIT, LEAD, PADDING, KIND, SIZE = 77, 78, 79, 80, 83
WORD_LENGTH, LISTED, RUN_KIND, RUN_COUNT, ROWS = 86, 134, 137, 141, 144

FRESH_COUNTERS = fresh(ROWS)  # They go on from one stream to the next.
