"""Puts a query where users put it: in a cursor, a function, a subquery that is rescanned..."""
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

from database import Database, Row
from oracle import expect
from queries import Query

Samples = list[list[Row]]
FIELD = re.compile(r'[(,](?:"((?:[^"]|"")*)"|([^,)]*))')


@dataclass
class Context:
    name: str
    values: list[int]  # what "?" stands for, in each of the samples
    statement: str  # what EXPLAIN is given
    fetch: Callable[[Database], Samples]  # takes one sample for each value
    setup: list[str] = field(default_factory=list)
    plans: int = 1  # how many times a plan that samples is started
    keeps_order: bool = True


def bind(sql: str, value: int | str) -> str:
    return sql.replace("?", f"({value}::int)")


def parse_record(text: str | None) -> Row:
    """Splits PostgreSQL's text for a record into its fields."""
    return tuple(bare or None if quoted is None else quoted.replace('""', '"').replace("\\\\", "\\")
                 for quoted, bare in (match.groups() for match in FIELD.finditer(text or "")))


def single(name: str, statement: str, value: int) -> Context:
    return Context(name, [value], statement, lambda db: [db.run(statement)])


def several(name: str, statement: str, values: list[int], records: bool = False) -> Context:
    """For a statement whose first column says which sample a row is of, counting from 1."""
    def fetch(db: Database) -> Samples:
        samples: Samples = [[] for _ in values]
        for row in db.run(statement):
            samples[int(str(row[0])) - 1].append(parse_record(row[1]) if records else row[1:])
        return samples
    return Context(name, values, statement, fetch)


def outer_rows(values: list[int]) -> str:
    return f"unnest(ARRAY{values}) WITH ORDINALITY o(x, i)"


def as_records(query: Query, value: int | str) -> str:
    return f"SELECT q::text FROM ({bind(query.sql, value)}) q"


def direct(rng: Random, query: Query, values: list[int]) -> Context:
    return single("direct", bind(query.sql, values[0]), values[0])


def cte(rng: Random, query: Query, values: list[int]) -> Context:
    return single("cte", f"WITH w AS MATERIALIZED ({bind(query.sql, values[0])}) SELECT * FROM w",
                  values[0])


def joined(rng: Random, query: Query, values: list[int]) -> Context:
    """A join above the sample, which keeps every row.  Its plan depends on our row estimate."""
    context = single("joined", f"SELECT * FROM ({bind(query.sql, values[0])}) q WHERE NOT EXISTS "
                     "(SELECT FROM c WHERE c.day = -length(q::text))", values[0])
    context.keeps_order = False
    return context


def prepared(rng: Random, query: Query, values: list[int]) -> Context:
    """A custom or a generic plan, on its first run or after runs with other values."""
    mode = rng.choice(["force_generic_plan", "force_generic_plan", "force_custom_plan"])
    context = single("prepared", f"EXECUTE s({values[0]})", values[0])
    context.setup = [f"SET plan_cache_mode = {mode}", f"PREPARE s(int) AS {bind(query.sql, '$1')}"]
    context.setup += [f"EXECUTE s({value})" for value in values[1:rng.choice([1, 1, 2, 3])]]
    return context


def serializable(rng: Random, query: Query, values: list[int]) -> Context:
    """A plan that was cached before a SERIALIZABLE transaction began."""
    context = single("serializable", "EXECUTE s", values[0])
    context.setup = [f"PREPARE s AS {bind(query.sql, values[0])}", "EXPLAIN EXECUTE s", "COMMIT",
                     "BEGIN ISOLATION LEVEL SERIALIZABLE"]
    return context


def lateral(rng: Random, query: Query, values: list[int]) -> Context:
    return several("lateral", f"SELECT o.i, q.* FROM {outer_rows(values)}, "
                   f"LATERAL ({bind(query.sql, 'o.x')}) q", values)


def correlated(rng: Random, query: Query, values: list[int]) -> Context:
    return several("correlated", f"SELECT o.i, unnest(ARRAY({as_records(query, 'o.x')})) "
                   f"FROM {outer_rows(values)}", values, records=True)


def recursive(rng: Random, query: Query, values: list[int]) -> Context:
    sample = as_records(query, f"(ARRAY{values})[w.i + 1]")
    return several("recursive", "WITH RECURSIVE w(i, got) AS (SELECT 0, NULL::text[] UNION ALL "
                   f"SELECT i + 1, ARRAY({sample}) FROM w WHERE i < {len(values)}) "
                   "SELECT i, unnest(got) FROM w", values, records=True)


def union(rng: Random, query: Query, values: list[int]) -> Context:
    context = several("union", " UNION ALL ".join(
        f"SELECT {i + 1}, q::text FROM ({bind(query.sql, value)}) q"
        for i, value in enumerate(values[:2])), values[:2], records=True)
    context.plans = 2
    return context


def function(rng: Random, query: Query, values: list[int]) -> Context:
    body = as_records(query, "$1")
    change = "PERFORM set_config('app.level', '3', true);" * query.population.wants_cursor
    loop = (f"LANGUAGE plpgsql AS $f$ DECLARE line text; BEGIN "
            f"PERFORM set_config('app.level', '2', true); "
            f"FOR line IN {body} LOOP RETURN NEXT line; {change} END LOOP; END $f$")
    definition = loop if change else rng.choice(
        [loop, f"LANGUAGE sql {'' if query.locks else 'STABLE'} AS $f$ {body} $f$"])
    call = rng.choice([f"SELECT o.i, line FROM {outer_rows(values)}, sample(o.x) line",
                       f"SELECT o.i, sample(o.x) FROM {outer_rows(values)}"])
    context = several("function", call, values, records=True)
    context.setup = [f"CREATE FUNCTION sample(int) RETURNS SETOF text {definition}"]
    context.plans = len(values)
    return context


def cursor(rng: Random, query: Query, values: list[int]) -> Context:
    """Fetches a few rows, changes a setting that a sort would have done with, and goes on."""
    sql, first = bind(query.sql, values[0]), rng.choice([1, 1, 3, 20])

    def fetch(db: Database) -> Samples:
        db.run(f"DECLARE cur NO SCROLL CURSOR FOR {sql}")
        rows = db.run(f"FETCH {first} FROM cur")
        if query.population.wants_cursor:
            db.run("SET app.level = 3")
        return [rows + db.run("FETCH ALL FROM cur")]
    return Context("cursor", values[:1], sql, fetch)


def scroll(rng: Random, query: Query, values: list[int]) -> Context:
    sql, first = bind(query.sql, values[0]), rng.choice([1, 3, 50])

    def fetch(db: Database) -> Samples:
        db.run(f"DECLARE cur SCROLL CURSOR FOR {sql}")
        start = db.run(f"FETCH {first} FROM cur")
        db.run("FETCH BACKWARD 2 FROM cur; MOVE ABSOLUTE 0 IN cur")
        rows = db.run("FETCH ALL FROM cur")
        backwards = db.run("FETCH BACKWARD ALL FROM cur")
        expect(start == rows[:first] and backwards == rows[::-1], "the cursor's rows changed")
        return [rows]
    return Context("scroll", values[:1], sql, fetch)


def insert(rng: Random, query: Query, values: list[int]) -> Context:
    statement = f"INSERT INTO sink {as_records(query, values[0])} RETURNING 1, line"
    context = several("insert", statement, values[:1], records=True)
    context.statement = bind(query.sql, values[0])
    return context


def change(rng: Random, query: Query, values: list[int]) -> Context:
    """Takes a sample for each row that an UPDATE or a DELETE returns."""
    sample = f"ARRAY({as_records(query, 'o.x')})"
    command = rng.choice(["UPDATE d target SET w = target.w FROM", "DELETE FROM d target USING"])
    statement = (f"WITH w AS ({command} {outer_rows(values)} WHERE target.id = o.i "
                 f"RETURNING o.i, {sample} got) SELECT i, unnest(got) FROM w")
    return several("change", statement, values, records=True)


def job_queue(rng: Random, query: Query, values: list[int]) -> Context:
    """Updates or deletes the very rows that were drawn."""
    sql = bind(query.sql, values[0])
    command = rng.choice(["UPDATE t job SET added = 1 FROM", "DELETE FROM t job USING"])
    context = single("job_queue", f"WITH q AS MATERIALIZED ({sql}) {command} q "
                     "WHERE job.tableoid = q.c0 AND job.ctid = q.c1 RETURNING q.*", values[0])
    # Only the sample is measured, since the pages that a write takes vary with the rows.
    context.statement, context.keeps_order = sql, False
    return context


def choose_context(rng: Random, query: Query, may_write: bool) -> Context:
    base = query.population
    rescans = [lateral, lateral, correlated, recursive]
    choices = [direct] * 8 + [prepared] * 4 + rescans + [cte, joined, union, function]
    choices += [cursor, insert]
    if not query.locks:
        choices += [serializable] * (4 if query.form == "share" else 1)
    # Elsewhere PostgreSQL itself may draw again, or compute a column again, on the way back.
    if (query.form in ("limit", "first_groups", "distinct_on") and query.exact
            and not query.locks and not query.shows_time):
        choices += [scroll]
    if base.wants_repeats:
        choices = [direct]
    elif base.theme == "job_queue":
        choices = [job_queue]
    elif base.wants_cursor:
        choices = [cursor, cursor, function]
    elif base.wants_rescans:
        choices = rescans
    elif query.shows_time:
        choices += [cursor] * 20
    elif may_write and not query.locks:
        choices = [change]
    first, second = rng.sample(range(6), 2)
    values = rng.choice([[first, second]] * 4 + [[first, second, first, first]])
    return rng.choice(choices)(rng, query, values)
