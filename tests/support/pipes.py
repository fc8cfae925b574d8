"""Pipes that are followed line by line."""

import cutsketch as cs


def encoded(lines):
    return "".join(line + "\n" for line in lines).encode(errors="surrogateescape")


class Pipe:
    """Gives one piece at each read, and knows how many were taken."""

    name = "pipe"

    def __init__(self, pieces):
        self.pieces, self.taken = iter(pieces), 0

    def read(self, size):
        self.taken += 1
        return next(self.pieces, b"")


def line_by_line(lines):
    return Pipe(encoded([line]) for line in lines)


def graph(sketch):
    answer = sketch.bridges(repeats="count")
    return answer.vertices, answer.updates, answer.bridges, sketch.components().size_counts


def followed(source, into=None, **options):
    sketch, seen = cs.EdgeSketch(2), [] if into is None else into
    for _ in sketch.follow(source, 1, **options):
        seen.append(graph(sketch))
    return seen, sketch.components()
