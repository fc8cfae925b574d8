"""Seeded tables that hold one graph: with its ends among decoy columns, or first, as most lists have them."""

import datetime
import itertools
import random
import string
from typing import NamedTuple


class Table(NamedTuple):
    names: list | None
    rows: list
    ends: tuple
    delimiter: str
    about: str

    @property
    def text(self):
        return "".join(self.delimiter.join(map(str, row)) + "\n" for row in [self.names] * bool(self.names) + self.rows)

    @property
    def pairs(self):
        return [tuple(row[end] for end in self.ends) for row in self.rows]


def _random_graph(rng, n):
    return [tuple(rng.sample(range(n), 2)) for _ in range(rng.choice((n, 2 * n, 5 * n)))]


def _skewed(rng, n):
    pairs = ((int(n * rng.random() ** 3), int(n * rng.random() ** 3)) for _ in range(4 * n))
    return [(u, v) for u, v in pairs if u != v]


def _grid(rng, n):
    side = max(int(n**0.5), 3)
    return [(x, x + step) for x in range(side * side) for step in (1, side) if x + step < side * side]


def _tree(rng, n):
    return [(rng.randrange(x), x)[:: rng.choice((1, -1)) if n % 2 else 1] for x in range(1, n)]


SHAPES = {
    "random": _random_graph,
    "skewed": _skewed,
    "grid": _grid,
    "tree": _tree,
    "ring": lambda rng, n: [(x, (x + 1) % n) for x in range(n)],
    "cliques": lambda rng, n: [e for x in range(0, n, 4) for e in itertools.combinations(range(x, x + 4), 2)],
}
LABELS = {
    "from 0": lambda rng, n: range(n),
    "from 1": lambda rng, n: range(1, n + 1),
    "shuffled": lambda rng, n: rng.sample(range(n), n),
    "from 1000": lambda rng, n: range(1000, 1000 + n),
    "scattered": lambda rng, n: rng.sample(range(10 ** rng.choice((5, 7, 12))), n),
    "numbered": lambda rng, n: [f"n{x}" for x in range(n)],
    "words": lambda rng, n: ["".join(rng.choices(string.ascii_lowercase, k=7)) for _ in range(n)],
    "mail": lambda rng, n: [f"p{x}@example.org" for x in range(n)],
}


def _rising(rng, m, start, step):
    return list(itertools.accumulate((rng.randint(*step) for _ in range(m - 1)), initial=start))


def _one_of(*choices):
    return lambda rng, m: rng.choices(rng.choice(choices), k=m)


DECOYS = {
    "row": lambda rng, m: list(range(start := rng.choice((0, 1, 1, 1000)), start + m)),
    "key": lambda rng, m: [f"e{x}" for x in range(m)],
    "clock": lambda rng, m: _rising(rng, m, 1_700_000_000, (0, 90)),
    "seconds": lambda rng, m: _rising(rng, m, rng.choice((0, 20)), rng.choice(((0, 3), (1, 9), (20, 20), (0, 60)))),
    "day": lambda rng, m: [datetime.date(2024, 1, 1) + datetime.timedelta(x) for x in _rising(rng, m, 0, (0, 2))],
    "fraction": lambda rng, m: [round(rng.random(), rng.choice((2, 4))) for _ in range(m)],
    "measure": lambda rng, m: [round(rng.uniform(0, 500), 1) for _ in range(m)],
    "relation": _one_of(["knows"], ["pp", "pd"], ["cites", "likes", "owns"]),
    "category": _one_of(["red", "green", "blue"], ["A", "B", "C", "D"], ["x1", "x2"]),
    "rating": _one_of(range(1, 6), range(3), (110, 220, 380), (7,)),
}
NAMED_ENDS = ["source target", "id_l id_r", "bus0 bus1", "siteA siteB", "from_stop to_stop", "ego alter", "who whom"]


def _edges(rng):
    shape, labelling, n = (
        rng.choice(list(SHAPES)),
        rng.choice(list(LABELS)),
        rng.choice((9, 12, 20, 41, 100, 301, 1200)),
    )
    pairs, order = SHAPES[shape](rng, n), rng.choice(("as made", "shuffled", "shuffled", "sorted"))
    labels = LABELS[labelling](rng, n + 4)
    pairs = [(labels[u], labels[v]) for u, v in pairs]
    pairs = {"as made": pairs, "shuffled": rng.sample(pairs, len(pairs)), "sorted": sorted(pairs)}[order]
    return pairs, f"{shape} of {n}, labels {labelling}, {order}"


def among_decoys(seed):
    rng = random.Random(seed)
    pairs, about = _edges(rng)
    columns = dict(zip(rng.choice(NAMED_ENDS).split(), zip(*pairs, strict=True), strict=True))
    ends = list(columns)
    columns |= {name: DECOYS[name](rng, len(pairs)) for name in rng.sample(list(DECOYS), rng.randint(1, 4))}
    order = rng.sample(list(columns), len(columns))
    names = rng.choice((None, None, order, [f"col{i + 1}" for i in range(len(order))]))
    rows = [list(row) for row in zip(*(columns[name] for name in order), strict=True)]
    return Table(names, rows, tuple(map(order.index, ends)), rng.choice(",\t ;"), f"{about}: {order}")


def ends_first(seed):
    rng = random.Random(seed)
    pairs, about = _edges(rng)
    extras = {name: DECOYS[name] for name in DECOYS if name not in ("row", "key")}
    extras |= {f"weight to {top}": _one_of(range(1, top + 1)) for top in (10, 100, 10_000)}
    chosen = rng.sample(list(extras), rng.choice((1, 1, 2)))
    rows = [[*pair, *rest] for pair, *rest in zip(pairs, *(extras[x](rng, len(pairs)) for x in chosen), strict=True)]
    return Table(None, rows, (0, 1), rng.choice(",\t "), f"{about}: {chosen}")
