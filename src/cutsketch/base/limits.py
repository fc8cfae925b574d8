"""The stated limits. docs/inputs.md repeats them for users."""

# A routed update has 64 bits at most: 30 of neighbour, 9 of place in a block, 25 of signed count.
VERTEX_BITS = 30
MAX_VERTICES = 1 << VERTEX_BITS
MAX_DECLARED_VERTICES = 1 << 32  # A sample need not keep them all.
MAX_COUNT = (1 << 24) - 1

# Weights pass through float64, and sums of capacities must fit int64.
MAX_CAPACITY = 1 << 48
MAX_TOTAL_CAPACITY = 1 << 61

MOST_DRAWN_VERTICES = 300

MAX_K = 1 << 20
MAX_LABEL_BYTES = 1 << 16
MAX_LINE_BYTES = 1 << 24
MAX_JSON_DEPTH = 100
MAX_COLUMNS = 1 << 17
# What is held of a text while its first record is sought.
MAX_PREAMBLE_LINES, MAX_PREAMBLE_BYTES = 1 << 20, 1 << 26
# What is packed may expand to this many times its stored size, or to this many bytes if that is more.
MAX_EXPANSION, MAX_SMALL_EXPANSION_BYTES = 200, 1 << 26
MAX_MARKUP_DEPTH = 1000  # Of XML and GML.
MAX_JSON_ITEM_VALUES = 1 << 20  # In one node or edge of a JSON document.
MAX_SHEET_ROWS = 1 << 20  # Excel's own.
