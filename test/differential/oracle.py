"""Compares one sample with the rows that PostgreSQL gives for the whole population."""
import math
from collections import Counter

from database import Row
from queries import Query

# A statistical check fails only on a result whose chance is below e^-28, or about 10^-12.
# A million checks then raise a false alarm about once in a million runs.
SURPRISE_LIMIT = 28


class Mismatch(Exception):
    pass


def expect(condition: bool, message: str) -> None:
    if not condition:
        raise Mismatch(message)


def surprise(hits: int, trials: int, chance: float) -> float:
    """Chernoff's bound: a count this far out, on its side, has a chance below e^-surprise.

    It also holds for draws without replacement, and for unequal chances with this mean.
    """
    total = 0.0
    for seen, due in ((hits, trials * chance), (trials - hits, trials * (1 - chance))):
        if seen > 0:
            total += seen * math.log(seen / due) if due > 0 else math.inf
    return total


class Truth:
    """A population: how often each row occurs, its group's rank, and each group's size."""

    def __init__(self, rows: list[Row]) -> None:
        self.total = len(rows)
        self.copies: dict[Row, int] = {}
        self.rank: dict[Row, int] = {}
        self.sizes: Counter[int] = Counter()
        for ranked, copies in Counter(rows).items():
            row, rank = ranked[:-1], int(ranked[-1] or 0)
            self.copies[row], self.rank[row] = copies, rank
            self.sizes[rank] += copies


def rows_due(query: Query, truth: Truth) -> Counter[int]:
    """How many rows each group should give."""
    due: Counter[int] = Counter()
    before = 0
    for rank, size in sorted(truth.sizes.items()):
        due[rank] = min(before + size, query.offset + query.n) - max(before, query.offset)
        if query.form == "first_groups":
            before += size
    return +due


def check_sample(query: Query, sample: list[Row], truth: Truth, in_order: bool) -> None:
    """in_order is false if the rows may have been reordered after the query gave them."""
    if query.form == "count":
        check_count(query, sample, truth)
        return
    if query.shows_number:  # such a query has no ORDER BY
        sample = sorted(sample, key=lambda row: (truth.rank.get(row[:query.width], 0),
                                                 int(row[-1] or 0)))
    rows = [row[:query.width] for row in sample]
    for row, copies in Counter(rows).items():
        if copies > truth.copies.get(row, 0):
            raise Mismatch(f"wrong row: {str(row)[:200]} came {copies} times, "
                           f"and PostgreSQL has it {truth.copies.get(row, 0)} times")
    if query.form == "share":
        expect(surprise(len(rows), truth.total, query.fraction) < SURPRISE_LIMIT,
               f"wrong share: {len(rows)} of {truth.total} rows at a rate of {query.fraction}")
        return

    ranks = [truth.rank[row] for row in rows]
    found, due = Counter(ranks), rows_due(query, truth)
    expect(found == due if query.exact else found <= due,
           f"wrong number of rows: {len(rows)} in {len(found)} groups, "
           f"where PostgreSQL gives {due.total()} in {len(due)}")
    if in_order and query.form in ("first_groups", "distinct_on"):
        expect(ranks == sorted(ranks), "the groups are out of order")
    if query.shows_number:
        numbers = [(rank, int(row[-1] or 0)) for rank, row in zip(ranks, sample)]
        expect(numbers == [(rank, query.offset + i + 1) for rank in sorted(found)
                           for i in range(found[rank])], "wrong row numbers")
    if in_order and query.shows_key:
        check_keys(query, [float(row[query.width] or "nan") for row in sample], ranks)


def check_keys(query: Query, keys: list[float], ranks: list[int]) -> None:
    assert query.key.range is not None
    low, high = query.key.range
    expect(all(low <= key <= high for key in keys), "a key is out of range")
    # Among thousands of keys, one pair may be equal by chance.
    expect(len(set(keys)) >= len(keys) - (len(keys) > 100), "keys are repeated")
    for i in range(1, len(keys)):
        if ranks[i] == ranks[i - 1] and keys[i] != keys[i - 1]:
            expect((keys[i] < keys[i - 1]) == query.descending, "the keys are out of order")


def check_count(query: Query, sample: list[Row], truth: Truth) -> None:
    """One count may miss its error by chance, so this allows far more; law.py is stricter."""
    expect(len(sample) == 1, f"approx_count gave {len(sample)} rows")
    count = int(sample[0][0] or -1)
    if count == truth.total:
        return
    message = f"wrong count: {count} for {truth.total} rows, with an error of {query.error}"
    expect(query.error > 0 and count > 0 and truth.total > 0, message)
    # An estimate from m matches is off by a gamma variate, and 95% needs m > 3 / error^2.
    ratio = truth.total / count
    expect(3 / query.error**2 * (ratio - 1 - math.log(ratio)) < SURPRISE_LIMIT, message)
