"""Makes up a schema: the sampled table t, the tables that it joins, views and policies.

    t   the sampled table                d   100 rows that t.d_id refers to
    c   children of t, very unevenly     e   the numbers 0 to 5
    u   one row for most of t's, partitioned as t is
"""
from random import Random

import columns
from server import READER, Server

LAYOUTS = ["plain"] * 6 + ["list", "list", "range", "hash", "nested", "inherited"]

# For each layout: the partition key and the bounds.  Where the key is p, 0 is kept apart.
PARTITIONS = {
    "list": ("LIST (p)", ["IN (0)", "IN (1, 2, 3)", "IN (4)", "IN (5, 6)"]),
    "nested": ("LIST (p)", ["IN (0)", "IN (1, 2, 3, 4, 5, 6)"]),
    "range": ("RANGE (id)", ["FROM (MINVALUE) TO (0)", "FROM (0) TO (300)",
                             "FROM (300) TO (309)", "FROM (309) TO (MAXVALUE)"]),
    "hash": ("HASH (id)", [f"WITH (MODULUS 3, REMAINDER {i})" for i in range(3)]),
}

# Each of these hides exactly the rows of team 0.
HIDING_CONDITIONS = [
    "team <> 0", "team > 0 AND id > -5", "team >= stable(1)", "team > (SELECT min(x) FROM e)",
    "team IN (SELECT x FROM e WHERE x > 0)", "team NOT IN (SELECT x FROM e WHERE x < 1)",
    "EXISTS (SELECT FROM e WHERE x = team AND x > 0)",
]

# Indexes of two columns or more: what leads, what follows, and the index.
COMPOUND_INDEXES = [
    ("team", "b", "(team, b)"), ("team", "a", "(team, a) INCLUDE (id, flag)"),
    ("p", "b", "(p, b DESC)"), ("run", "team", "(run, team, a)"), ("b", "p", "(b DESC, p)"),
    ("b", "run", "(b, run)"),
]

# What happens to t once it is loaded: statistics of any age, dead rows and HOT chains.
UPKEEP = [
    "ANALYZE t", "VACUUM t", "VACUUM ANALYZE t",
    "UPDATE t SET added = id % 3 WHERE id % 3 = 0", "UPDATE t SET val = val WHERE id % 4 = 0",
    "UPDATE t SET a = 1, k = 2 WHERE id % 9 = 0", "UPDATE t SET b = 1, run = 0 WHERE id % 5 > 0",
    "DELETE FROM t WHERE id % 5 = 1", "DELETE FROM t WHERE run = 1 OR a = 2",
    "DELETE FROM t WHERE id % 10 <> 0 AND b = 0",
    "BEGIN; UPDATE t SET b = 2 WHERE id % 6 = 0; ROLLBACK",
]

# The low costs make the planner call peek() and nonzero() as early as it may.
FUNCTIONS = [
    "stable(x int) RETURNS int STABLE LANGUAGE plpgsql AS 'BEGIN RETURN x; END'",
    "is_number(x text) RETURNS bool IMMUTABLE LANGUAGE plpgsql "
    "AS $$ BEGIN RETURN x <> 'n/a'; END $$",
    "peek(x text) RETURNS int IMMUTABLE COST 0.001 LANGUAGE plpgsql "
    "AS 'BEGIN RETURN x::int; END'",
    "nonzero(x int) RETURNS bool IMMUTABLE COST 0.001 LANGUAGE plpgsql "
    "AS 'BEGIN RETURN 100 / x > 0; END'",
]


class Schema:
    """The script that builds a schema, and the facts about it that queries need."""

    def __init__(self, rng: Random, server: Server) -> None:
        self.rng, self.server = rng, server
        # Small tables make quick cases.  But only a large one has so many entries in an index
        # that drawing rows from the table itself can beat reading them.
        self.large = rng.random() < 0.1
        self.rows = 6000 if self.large else rng.choice([500, 500, 600, 600, 700, 800, 1000, 1500])
        self.layout = "plain" if self.large and rng.random() < 0.5 else rng.choice(LAYOUTS)
        self.partitioned = self.layout in PARTITIONS
        self.temporary = rng.random() < 0.05
        self.has_policy = rng.random() < (0.7 if self.large else 0.3)
        self.key = "id, p" if self.partitioned else "id"
        self.key_state = rng.choice(["valid"] * 3 + ["absent"] + ["invalid"] * self.partitioned)
        if self.layout == "inherited":
            self.key_state = "parent only"

        usable = {"", *server.extensions, *["icu"] * server.has_icu}
        optional = [column for column in columns.OPTIONAL if column.needs in usable]
        self.stored = columns.COMMON + rng.sample(optional, rng.choice([0, 2, 3, 5]))
        self.columns = self.stored + columns.ADDED
        self.compound_indexes = rng.sample(COMPOUND_INDEXES, 2)
        self.indexed: list[str] = []  # the columns that lead a btree

        self.script = ["DROP SCHEMA IF EXISTS differential CASCADE", "CREATE SCHEMA differential"]
        self._add_types_and_functions()
        self._add_sampled_table()
        self._add_indexes()
        self._add_joined_tables()
        self._add_upkeep()
        self._add_security()

    def _add_types_and_functions(self) -> None:
        self.script += ["CREATE TYPE mood AS ENUM ('z', 'y', 'x')",
                        "CREATE TYPE pair AS (x int, y text)"]
        self.script += [f"CREATE FUNCTION {function}" for function in FUNCTIONS]
        if self.server.has_icu:
            self.script.append("CREATE COLLATION nocase (provider = icu, "
                               "locale = 'und-u-ks-level2', deterministic = false)")

    def _create(self, name: str, body: list[str], tail: str) -> None:
        """Shuffles the columns, so that a partition's numbers differ from its parent's."""
        self.script.append(f"CREATE {'TEMP ' * self.temporary}TABLE {name} "
                           f"({', '.join(self.rng.sample(body, len(body)))}) {tail}")

    def _create_in_layout(self, name: str, body: list[str], storage: str) -> None:
        if not self.partitioned:
            self._create(name, body, storage)
            return
        key, bounds = PARTITIONS[self.layout]
        self._create(name, body, f"PARTITION BY {key}")
        for i, bound in enumerate(bounds):
            part = f"{name}{i}"
            if self.layout == "nested" and i > 0:
                self._create(part, body, "PARTITION BY HASH (id)")
                for j in range(2):
                    self._create(f"{part}_{j}", body, storage)
                    self.script.append(f"ALTER TABLE {part} ATTACH PARTITION {part}_{j} "
                                       f"FOR VALUES WITH (MODULUS 2, REMAINDER {j})")
            else:
                self._create(part, body, storage)
            self.script.append(f"ALTER TABLE {name} ATTACH PARTITION {part} FOR VALUES {bound}")

    def _add_sampled_table(self) -> None:
        # Loose pages keep a table of few rows above the 32 pages that skipping needs.
        fill = self.rng.choice([40, 100] if self.large else [10, 10, self.rows // 50])
        storage = f"WITH (fillfactor = {fill}, autovacuum_enabled = off)"
        body = [f"{column.name} {column.type}" for column in self.stored] + ["dropped text"]
        self._create_in_layout("t", body, storage)
        self.tables = ["t"]
        if self.layout == "inherited":
            for child in ("t0", "t1"):
                self._create(child, body + ["extra int"], storage)
                self.script.append(f"ALTER TABLE {child} INHERIT t")
                self.tables.append(child)

        # Ids repeat wherever no valid key forbids it.
        ids = "i" if self.key_state in ("valid", "parent only") else f"i % {self.rows // 3}"
        for table in self.tables:
            self.script.append(
                f"INSERT INTO {table} ({', '.join(column.name for column in self.stored)}) "
                f"SELECT {', '.join(column.value for column in self.stored)} "
                f"FROM (SELECT i, {ids} AS id, hashint4(i + {self.rng.randrange(10**6)}) "
                f"& 268435455 AS h FROM generate_series(1, {self.rows // len(self.tables)}) i) s")
        generated, added = columns.ADDED
        virtual = self.rng.random() < 0.7 and self.server.version >= 18
        self.script += [
            "ALTER TABLE t DROP COLUMN dropped",
            f"ALTER TABLE t ADD gen {generated.type} {'VIRTUAL' if virtual else 'STORED'}",
            f"ALTER TABLE t ADD added {added.type}"]

    def _add_indexes(self) -> None:
        rng = self.rng
        if self.key_state != "absent":
            only = "" if self.key_state == "valid" else "ONLY "
            self.script.append(f"ALTER TABLE {only}t ADD PRIMARY KEY ({self.key})")
        choices = [index for column in self.columns for index in column.indexes]
        indexes = rng.sample(choices, rng.choice([1, 4, 8, 14]))
        indexes.append(rng.choice(["(a)", "(b)", "(team)"]))
        indexes += [index for _, _, index in self.compound_indexes]
        self.has_partial_index = self.large or rng.random() < 0.4
        if self.has_partial_index:
            indexes.append("((val::int)) WHERE is_number(val)")
        if rng.random() < (0.8 if self.large else 0.6):
            indexes.append(rng.choice(["USING gapsample (id)", "USING gapsample ((1))"]))
        for index in indexes:
            self.script += [f"CREATE INDEX ON {table} {index}" for table in self.tables
                            if table == "t" or rng.random() < 0.95]
        self.indexed = [column.name for column in self.columns for index in indexes
                        if index.replace(",", " ").replace(")", " ").startswith(
                            f"({column.name} ")]

    def _add_joined_tables(self) -> None:
        storage = "WITH (autovacuum_enabled = off)"
        self.script += [
            f"CREATE TABLE d (id int PRIMARY KEY, code text UNIQUE, w int) {storage}",
            "INSERT INTO d SELECT i, i, nullif(i % 10, 9) FROM generate_series(1, 100) i",
            f"CREATE TABLE e (x int PRIMARY KEY) {storage}",
            "INSERT INTO e SELECT generate_series(0, 5)",
            f"CREATE TABLE sink (line text) {storage}",
            f"CREATE TABLE c (id int PRIMARY KEY, t_id int, x int, day int) {storage}",
            # A third of the children belong to ten parents.
            "INSERT INTO c SELECT i, CASE i % 3 WHEN 0 THEN i % 10 * 37 + 2 ELSE i / 3 * 2 END, "
            "hashint4(i) & 15, hashint4(-i) & 1 FROM generate_series(1, 900) i",
            "CREATE INDEX ON c (t_id)"]
        body = ["id int NOT NULL", "p int NOT NULL", "note int"]
        self._create_in_layout("u", body, storage)
        self.script += [
            f"INSERT INTO u (id, p, note) SELECT i, i % 7, i % 11 "
            f"FROM generate_series(1, {self.rows}) i WHERE i % 9 > 0",
            "ALTER TABLE u ADD PRIMARY KEY (id, p)"]

    def _add_upkeep(self) -> None:
        # ANALYZE reads 300 rows for each unit.  If it reads them all, plans are repeatable.
        self.script += [f"SET default_statistics_target = {self.rows // 300 + 7}",
                        "VACUUM ANALYZE d, e, c, u"]
        if self.rng.random() < 0.7:
            self.script.append(self.rng.choice(["ANALYZE t", "VACUUM ANALYZE t"]))
        self.script += self.rng.sample(UPKEEP, self.rng.choice([0, 0, 1, 2, 3, 5]))

    def _add_security(self) -> None:
        self.script += [
            "CREATE VIEW v WITH (security_invoker) AS SELECT * FROM t WHERE id % 11 <> 0",
            "CREATE VIEW totals AS SELECT t_id, count(*) n, max(x) m FROM c GROUP BY 1",
            "CREATE VIEW barrier WITH (security_barrier, security_invoker) AS "
            f"SELECT * FROM t WHERE {self.rng.choice(HIDING_CONDITIONS)}"]
        if self.has_policy:
            self.script += ["ALTER TABLE t ENABLE ROW LEVEL SECURITY",
                            f"CREATE POLICY hide ON t USING ({self.rng.choice(HIDING_CONDITIONS)})"]
            if self.rng.random() < 0.3:
                self.script.append("CREATE POLICY also ON t AS RESTRICTIVE USING (id % 13 <> 0)")
        self.script += [f"GRANT ALL ON SCHEMA differential TO {READER}",
                        f"GRANT ALL ON t, u, c, d, e, v, totals, barrier, sink TO {READER}"]
