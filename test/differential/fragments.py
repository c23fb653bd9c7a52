"""Pieces of SQL that work on every schema.  In a join, "#" becomes a number for its aliases."""
from typing import NamedTuple


class Join(NamedTuple):
    clause: str
    columns: tuple[str, ...]
    fans_out: bool = False  # a row of t may give several rows


JOINS = [
    Join("JOIN d j# ON j#.id = t.d_id", ("j#.w", "j#.code", "j#")),
    Join("JOIN d j# ON j#.id = t.d_id AND j#.w = ?", ("j#.code",)),
    Join("JOIN d j# ON j#.code = t.val", ("j#.id",)),
    Join("JOIN d j# ON j#.w = t.a AND j#.id = ? + 1", ("j#.code",)),
    Join("JOIN d j# ON j#.id = t.k AND j#.code = '2'", ("j#.w",)),
    Join("JOIN u j# ON j#.id = t.id AND j#.p = t.p", ("j#.note",)),
    Join("JOIN c j# ON j#.id = t.k", ("j#.x", "j#.tableoid::regclass")),
    Join("LEFT JOIN d j# ON j#.id = t.d_id AND j#.w > ?", ("j#.w", "coalesce(j#.code, t.val)")),
    Join("LEFT JOIN d j# ON j#.id = t.d_id AND t.a < 50", ("j#.w", "j#")),
    Join("LEFT JOIN (d j# JOIN e e# ON e#.x = j#.w) ON j#.id = t.d_id", ("e#.x", "j#.code")),
    Join("LEFT JOIN (d j# LEFT JOIN c c# ON c#.id = j#.id * 7) ON j#.id = t.d_id", ("c#.x",)),
    Join("LEFT JOIN (SELECT id, 1 one, coalesce(w, ?) w FROM d) j# ON j#.id = t.a",
         ("j#.one", "j#.w")),
    Join("JOIN (SELECT t_id, count(*) n, sum(x) FROM c GROUP BY 1) j# ON j#.t_id = t.id",
         ("j#.n",)),
    Join("LEFT JOIN (SELECT t_id, max(x) m FROM c WHERE x > ? GROUP BY 1) j# "
         "ON j#.t_id = t.id AND j#.m > 9", ("j#.m",)),
    Join("JOIN totals j# ON j#.t_id = t.id", ("j#.n",)),
    Join("LEFT JOIN totals j# ON j#.t_id = t.id AND j#.m > ?", ("j#.m",)),
    Join("JOIN (SELECT DISTINCT w FROM d) j# ON j#.w = t.a AND j#.w <> ?", ("j#.w",)),
    Join("JOIN (SELECT DISTINCT ON (w) w, id FROM d ORDER BY w, id) j# ON j#.w = t.p", ("j#.id",)),
    Join("JOIN (SELECT x FROM e UNION SELECT ? + 20) j# ON j#.x = t.a", ("j#.x",)),
    Join("CROSS JOIN (SELECT max(x) m FROM e WHERE x <= ?) j#", ("j#.m",)),
    Join("JOIN (SELECT id FROM d ORDER BY id LIMIT 1) j# ON j#.id <= t.b", ("j#.id",)),
    Join("CROSS JOIN LATERAL (SELECT count(*) n FROM e WHERE e.x < t.p) j#", ("j#.n",)),
    Join("CROSS JOIN LATERAL (SELECT w FROM d WHERE d.id >= t.a ORDER BY id LIMIT 1) j#",
         ("j#.w",)),
    Join("LEFT JOIN LATERAL (SELECT code FROM d WHERE d.id = t.p + ? LIMIT 1) j# ON t.flag",
         ("j#.code",)),
    Join("LEFT JOIN LATERAL (SELECT t.a + d.w z FROM d WHERE d.id = t.d_id) j# ON true",
         ("j#.z",)),
    Join("RIGHT JOIN d j# ON j#.id = t.d_id", ("j#.w",), True),
    Join("FULL JOIN d j# ON j#.id = t.k", ("j#.w",), True),
    Join("JOIN c j# ON j#.t_id = t.id", ("j#.x",), True),
    Join("LEFT JOIN c j# ON j#.t_id = t.id", ("j#.x",), True),
    Join("JOIN (SELECT x FROM e UNION ALL SELECT ?) j# ON j#.x = t.a", ("j#.x",), True),
    Join("CROSS JOIN LATERAL unnest(ARRAY[t.a, t.p]) j#(z)", ("j#.z",), True),
    Join("JOIN (VALUES (1), (2), (?)) j#(z) ON j#.z = t.p", ("j#.z",), True),
    Join("JOIN t j# ON j#.id = t.id AND j#.p = t.p", ("j#.k",), True),
    Join("LEFT JOIN t j# ON j#.id = t.k AND j#.p = t.k % 7", ("j#.gen", "j#.added"), True),
]

# Conditions that PostgreSQL turns into joins.
SEMI_JOINS = [
    "t.d_id IN (SELECT id FROM d WHERE w = ?)", "t.a IN (VALUES (1), (?), (1))",
    "EXISTS (SELECT FROM c WHERE c.t_id = t.id AND c.x > ?)",
    "EXISTS (SELECT FROM c WHERE c.t_id = t.id)", "NOT EXISTS (SELECT FROM c WHERE c.t_id = t.id)",
    "t.id IN (SELECT t_id FROM c JOIN d ON d.id = c.x WHERE d.w = ?)",
    "t.a IN (SELECT x FROM e UNION SELECT w FROM d)",
]

# Subqueries that PostgreSQL hashes.  Each table must be built again when "?" changes.
HASHED_SUBQUERIES = [
    "t.p NOT IN (SELECT x FROM e WHERE x <> ?)", "t.p NOT IN (SELECT x FROM e WHERE x = ?)",
    "(t.p IN (SELECT x FROM e WHERE x = ?)) IS TRUE",
    "t.d_id NOT IN (SELECT id FROM d WHERE w > ?)",
    "(t.id < 20 OR t.p IN (SELECT x + ? FROM e WHERE x < 2))",
]

OTHER_CONDITIONS = [
    "? > 1", "stable(?) < 4", "false", "t.a = (SELECT max(x) FROM e WHERE x <= ?)",
    "t.k < (SELECT 30 * ?)", "t.b < (SELECT count(*) FROM e WHERE e.x > t.p)",
    "t.k = ANY (ARRAY(SELECT id FROM d WHERE w = ?))", "t.a > ALL (SELECT x * ? FROM e)",
]

# Ways to write a value that is fixed for one scan, but that the planner cannot see.
LATE_VALUES = [
    "?", "stable(?)", "(SELECT ?)", "(SELECT max(x) FROM e WHERE x <= ?)",
    "current_setting('app.level')::int",
]

OUTPUTS = [
    "t", "t.a + ?", "42", "ROW(t.a, t.val)", "to_jsonb(t.b)", "t.a IN (SELECT x + ? FROM e)",
    "(SELECT code FROM d WHERE d.id = t.d_id)",
]


class Key(NamedTuple):
    """A random sort key, and the range of its values if they are numbers."""
    sql: str
    range: tuple[float, float] | None


KEYS = [Key("random()", (0, 1))] * 6 + [
    Key("random() * 100", (0, 100)), Key("1 - random()", (0, 1)),
    Key("random() / -2 + 3", (2.5, 3)), Key("gen_random_uuid()", None),
]
