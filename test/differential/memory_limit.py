"""A special case: Bernoulli samples whose usual size just fills a buffer.

Code that draws again when its buffer fills makes large samples too rare.  That shows only when
the mean size is the buffer's, which takes a larger table than the other cases have.
"""
from random import Random

from database import Database
from law import check_sizes
from settings import ON

RUNS = 400


class MemoryLimitCase:
    label = "samples as large as work_mem allows"
    slowness = ""

    def __init__(self, rng: Random) -> None:
        self.features: set[str] = set()
        # Half of the least work_mem holds 4,096 addresses of 8 bytes.
        mean = rng.choice([2048, 4096, 4096, 4096])
        self.fraction = rng.choice([0.5, 0.625, 0.8])
        self.matches = round(mean / self.fraction)
        self.stale = rng.random() < 0.8
        self.coin = rng.choice([f"gap_filter({self.fraction})", f"random() < {self.fraction}"])

    def run(self, db: Database, timed: bool) -> None:
        with db.trial([*ON, "work_mem = 64"]):
            db.run("CREATE UNLOGGED TABLE wide WITH (fillfactor = 30) AS SELECT i AS id, 1 AS k "
                   f"FROM generate_series(1, {self.matches}) i")
            # These statistics say that every row matches, so PostgreSQL scans the table.
            db.run("CREATE INDEX ON wide (k); ANALYZE wide")
            db.run(f"INSERT INTO wide SELECT i, 2 FROM generate_series(1, {2 * self.matches}) i")
            if not self.stale:
                db.run("ANALYZE wide")
            db.run(f"PREPARE s AS SELECT count(id) FROM wide WHERE k = 1 AND {self.coin}")
            sizes = [int(db.run("EXECUTE s")[0][0] or 0) for _ in range(RUNS)]
        check_sizes(sizes, self.matches, self.fraction)
