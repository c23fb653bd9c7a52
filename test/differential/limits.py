"""Cases that reach a limit of the server.  They need large tables of their own, so are rare."""
from random import Random

from database import Database
from law import check_sizes
from oracle import expect
from settings import OFF, ON

RUNS = 400


class MemoryLimitCase:
    """Bernoulli samples whose usual size just fills a buffer.

    Code that draws again when its buffer fills makes large samples too rare.
    """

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


class PinLimitCase:
    """A temporary table with more partitions than the session has buffers to pin."""

    label = "more partitions than temp_buffers"
    slowness = ""

    def __init__(self, rng: Random) -> None:
        self.features: set[str] = set()
        self.partitions = rng.randrange(105, 130)
        self.indexes = ["(g)"] + rng.choice([[], ["USING gapsample (id)"]])
        n = rng.choice([1, 3, 10])
        self.queries = [
            "SELECT DISTINCT ON (g) * FROM parts ORDER BY g, random()",
            f"SELECT * FROM parts ORDER BY g, random() LIMIT {n}",
            f"SELECT * FROM parts ORDER BY random() LIMIT {n}",
            f"SELECT * FROM parts WHERE g = 1 ORDER BY random() LIMIT {n}",
            f"SELECT unnest(reservoir_agg(pad, {n})) FROM parts GROUP BY g",
            "SELECT count(pad) FROM parts WHERE g < 2 AND random() < 0.05",
        ]

    def run(self, db: Database, timed: bool) -> None:
        with db.trial(OFF):
            db.run("CREATE TEMP TABLE parts (id int, g int, pad text) PARTITION BY LIST (id)")
            db.run(f"DO $$ BEGIN FOR i IN 1..{self.partitions} LOOP EXECUTE format('CREATE TEMP "
                   "TABLE part%s PARTITION OF parts FOR VALUES IN (%s)', i, i); END LOOP; END $$")
            db.run("INSERT INTO parts SELECT id, i % 5, repeat('x', 400) "
                   f"FROM generate_series(1, {self.partitions}) id, generate_series(1, 80) i "
                   "ORDER BY id")
            for index in self.indexes:
                db.run(f"CREATE INDEX ON parts {index}")
            db.run("ANALYZE parts")
            # With this off, PostgreSQL's plan reads one partition at a time.
            db.run("SET enable_incremental_sort = off")
            due = [len(db.run(sql)) for sql in self.queries]
            db.run("; ".join(f"SET {setting}" for setting in ON))
            found = [len(db.run(sql)) for sql in self.queries]
        expect(found == due, f"wrong numbers of rows: {found}, where PostgreSQL gives {due}")
