"""Which rows count, in plain Python, and seeded tables of rows to hold the product to it."""

import collections
import datetime
import io
import json
import random
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

START = datetime.datetime(2026, 3, 1, tzinfo=datetime.UTC)
ZONES = [datetime.timezone(datetime.timedelta(minutes=minutes)) for minutes in (0, 60, -330)]


class Row(NamedTuple):
    u: object
    v: object
    score: float
    time: int
    sign: int = 1
    weight: int = 1


def model(rows, *, min_score=None, max_score=None, since=None, until=None, window=None, without_edge=(), **reading):
    """The vertices, each pair's count, and the number of updates."""
    rows = [row for row in rows if (since is None or row.time >= since) and (until is None or row.time <= until)]
    end = max((row.time for row in rows), default=0) if until is None else until
    counts = collections.Counter()
    latest = reading.get("events") == "latest"
    for row in sorted(rows, key=lambda row: row.time):
        pair, weight = frozenset(row[:2]), row.weight if reading.get("weighted") else 1
        scores = (min_score is None or row.score >= min_score) and (max_score is None or row.score <= max_score)
        chosen = scores and (window is None or end - window < row.time) and pair not in map(frozenset, without_edge)
        counts[pair] = max(row.sign, 0) * weight * chosen if latest else counts[pair] + row.sign * weight * chosen
    vertices = {end for row in rows for end in row[:2]}
    return vertices, {pair: count for pair, count in counts.items() if count and len(pair) == 2}, len(rows)


def graph_in(answer):
    """As `model` gives it, from the answer of an edge connectivity whose k is so large that it keeps all."""
    whole = answer.certificate
    return set(whole.vertices), {frozenset((u, v)): count for u, v, count in whole.edges}, answer.updates


def some_rows(rng, kind, *, in_order=False):
    """Insertions; a stream whose deletions each follow their insertion; or a log of ups and downs in any mix."""
    n = rng.randint(3, 9)
    labels = rng.choice([list(range(n)), [f"site-{i}" for i in range(n)], [-(2**61), 2**62, *"abcdefg"][:n]])
    rows, time = [], rng.choice((0, 3, 50))
    for _ in range(rng.randint(4, 50)):
        time += rng.choice((0, 0, 1, 1, 2, 9))
        row = Row(rng.choice(labels), rng.choice(labels), rng.randint(0, 10) / 10, time, 1, rng.randint(1, 3))
        live = collections.Counter()
        for each in rows:
            live[each._replace(time=0, sign=1)] += each.sign
        if kind == "deleting" and +live and rng.random() < 0.35:
            row = rng.choice(list(+live))._replace(time=time, sign=-1)
        rows.append(row._replace(sign=rng.choice((1, 1, -1))) if kind == "log" else row)
    return rows if in_order or kind != "inserting" else rng.sample(rows, len(rows))


def some_flags(rng, rows, kind):
    times, flags = sorted(row.time for row in rows), {}
    low, high = sorted(rng.randint(0, 10) / 10 for _ in range(2))
    early, late = sorted(rng.choice(times) + rng.choice((0, 0, 1, 5)) for _ in range(2))
    choices = {"min_score": low, "max_score": high, "until": late, "weighted": True}
    choices["without_edge"] = [rng.choice(rows)[:2][:: rng.choice((1, -1))] for _ in range(rng.randint(1, 3))]
    if kind == "inserting":
        choices |= {"since": early, "window": rng.choice((1, 2, 7, 30))}
    flags = {name: value for name, value in choices.items() if rng.random() < 0.4}
    return flags | ({"events": "latest"} if kind == "log" or rng.random() < 0.15 else {})


class Writing(NamedTuple):
    """How a table is stored, and how its times are written."""

    form: str
    clock: str

    @classmethod
    def any(cls, rng):
        return cls(
            rng.choice(["csv", "spaced", "pipe", "jsonl", "parquet", "frame", "rows", "two files"]),
            rng.choice(["number", "local", "zoned"]),
        )

    def time(self, seconds, zone=datetime.UTC):
        if self.clock == "number":
            return seconds
        moment = (START + datetime.timedelta(seconds=seconds)).astimezone(zone)
        return moment if self.clock == "zoned" else moment.astimezone(datetime.UTC).replace(tzinfo=None)

    def arguments(self, flags):
        return flags | {name: self.time(flags[name], ZONES[2]) for name in ("since", "until") if name in flags}

    def source(self, rows, kind, folder):
        words = {"deleting": ("delete", "insert"), "log": ("down", "up")}.get(kind)
        rng, typed = random.Random(len(rows)), self.form in ("parquet", "frame")
        records = [
            {"time": self.time(row.time, ZONES[0] if typed else rng.choice(ZONES)), "source": row.u, "target": row.v}
            | {"score": row.score, "capacity": row.weight}
            | ({"op": words[row.sign > 0]} if words else {})
            for row in rows
        ]
        if self.form == "rows":
            return records
        if typed:
            frame = pd.DataFrame(
                [record | {end: str(record[end]) for end in ("source", "target")} for record in records]
            )
            if self.form == "parquet":
                pq.write_table(pa.Table.from_pandas(frame), folder / "g.parquet", row_group_size=7)
            return frame if self.form == "frame" else folder / "g.parquet"
        records = [record | {"time": _written(record["time"])} for record in records]
        gap = " " if self.form == "spaced" else ","
        header, *lines = [gap.join(map(str, row)) + "\n" for row in [records[0], *(each.values() for each in records)]]
        texts = [header + "".join(lines)]
        if self.form == "jsonl":
            texts = ["".join(json.dumps(record) + "\n" for record in records)]
        elif self.form == "two files":
            texts = [header + "".join(part) for part in (lines[:3], lines[3:])]
        elif self.form == "pipe":
            return io.BytesIO(texts[0].encode())
        for i, text in enumerate(texts):
            (folder / f"{i}.txt").write_text(text)
        return [folder / f"{i}.txt" for i in range(len(texts))]


def _written(time):
    return time if isinstance(time, int) else time.isoformat()
