"""What an input shows of a pair that it lists more than once."""

import enum


class Repeat(enum.Flag):
    """The evidence of one input, or of several. Where it is mixed, nothing is assumed."""

    PARALLEL = enum.auto()  # A second edge: operations that are counted, edge ids, or a declared multigraph.
    SAME = enum.auto()  # The same edge: a directed source, scored or timed pairs, or most pairs listed both ways.
    UNKNOWN = enum.auto()
