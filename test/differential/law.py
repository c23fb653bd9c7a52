"""Looks for bias in many samples from one query.

These checks see only a gross bias, since they must be cheap and raise no false alarm.  The
pgTAP suites test the law closely, on a few queries.
"""
import math
from collections import Counter

from database import Row
from oracle import SURPRISE_LIMIT, Truth, expect, rows_due, surprise
from queries import Query


def check_law(query: Query, samples: list[list[Row]], truth: Truth) -> None:
    if truth.total == 0:
        return
    if query.form == "count":
        misses = sum(abs(int(sample[0][0] or 0) - truth.total) > query.error * truth.total + 1
                     for sample in samples)
        if misses > 0.05 * len(samples):
            expect_chance(misses, len(samples), 0.05, "counts missed their error")
        return
    check_inclusion(query, samples, truth)
    if query.form == "share":
        check_sizes([len(sample) for sample in samples], truth.total, query.fraction)
    elif query.shows_key and not query.population.groups and samples[0]:
        check_last_key(query, samples, truth)


def expect_chance(hits: int, trials: int, chance: float, what: str) -> None:
    # Rounding may have taken a sum of chances a little past 0 or 1.
    chance = min(max(chance, 1e-12), 1 - 1e-12)
    expect(surprise(hits, trials, chance) < SURPRISE_LIMIT,
           f"biased: {hits} of {trials} {what}, where about {trials * chance:.0f} should")


def check_inclusion(query: Query, samples: list[list[Row]], truth: Truth) -> None:
    """Each class of rows must get its share of the draws."""
    due = rows_due(query, truth)
    weight = {row: copies * (1 if query.form == "share" else
                             due[truth.rank[row]] / truth.sizes[truth.rank[row]])
              for row, copies in truth.copies.items()}
    drawn = Counter(row[:query.width] for sample in samples for row in sample)
    if not drawn:
        return
    rows = list(truth.copies)
    classes = {
        "are in the first half of the population": rows[:len(rows) // 2],
        "are in its first tenth": rows[:len(rows) // 10],
        "are in its last tenth": rows[len(rows) * 9 // 10:],
        "have many copies": [row for row in rows if truth.copies[row] > 5],
        "hold a NULL": [row for row in rows if None in row],
    }
    for name, members in classes.items():
        expect_chance(sum(drawn[row] for row in members), drawn.total(),
                      sum(weight[row] for row in members) / sum(weight.values()), f"rows {name}")


def binomial_tail(least: int, trials: int, chance: float) -> float:
    """The chance of at least this many hits."""
    return sum(math.exp(math.lgamma(trials + 1) - math.lgamma(k + 1) - math.lgamma(trials - k + 1)
                        + k * math.log(chance) + (trials - k) * math.log1p(-chance))
               for k in range(least, trials + 1))


def check_sizes(sizes: list[int], total: int, fraction: float) -> None:
    """The sizes of Bernoulli samples must have the right mean, and lie on both sides of it."""
    expect_chance(sum(sizes), total * len(sizes), fraction, "rows were kept")
    if 0 < fraction < 1:
        middle = math.ceil(total * fraction)
        expect_chance(sum(size >= middle for size in sizes), len(sizes),
                      binomial_tail(middle, total, fraction), f"samples have {middle} rows or more")


def check_last_key(query: Query, samples: list[list[Row]], truth: Truth) -> None:
    """The k-th key is below x just when k or more of the population's keys are."""
    assert query.key.range is not None
    low, high = query.key.range
    k = query.offset + len(samples[0])
    x = k / (truth.total + 1)
    places = [(float(sample[-1][query.width] or 0) - low) / (high - low) for sample in samples]
    early = sum((1 - place if query.descending else place) < x for place in places)
    expect_chance(early, len(samples), binomial_tail(k, truth.total, x), "last keys are early")
