"""The columns that the sampled table may have, with their conditions and indexes.

Here and in the other files, "?" in SQL stands for a number from 0 to 5.  A context makes it a
constant, a parameter or a column of an outer query.
"""
from typing import NamedTuple


class Column(NamedTuple):
    name: str
    type: str
    value: str  # of row number i, where h is a hash of i
    conditions: tuple[str, ...] = ()
    indexes: tuple[str, ...] = ()
    sortable: bool = True
    needs: str = ""  # an extension, or "icu"


# Every table has these.  Policies and barrier views hide the rows of team 0, whose secret is
# not a number.  A third of the rows have a val that is not one either.
COMMON = [
    Column("id", "int NOT NULL", "id",
           ("t.id < 150 * ?", "t.id = 10 * ?", "t.id % 97 = ?", "t.id > stable(400)",
            "t.id <> ?"), ("(id)", "USING brin (id, k)")),
    Column("p", "int NOT NULL", "id % 7", ("t.p = ?", "t.p IN (?, 6)", "t.p = stable(?)")),
    Column("a", "int", "nullif(h % 100, 99)",
           ("t.a = ?", "t.a < 10 * ?", "t.a IN (?, 7, 7, 50, NULL)", "t.a IS NULL",
            "t.a % 10 = ?", "(t.a, t.b) > (90, ?)"),
           ("(a)", "(a DESC NULLS LAST)", "((a % 10))", "(a) WHERE k < 100")),
    Column("b", "bigint", "nullif(floor(-ln((h % 9973 + 1) / 9974::float8) * 1.5), 4) - 1",
           ("t.b = ?", "t.b >= ?"), ("(b)", "(b NULLS FIRST)", "(b) WHERE flag")),
    Column("k", "int", "h / 7 % 700",
           ("t.k = ?", "t.k < 20 * ?", "t.k BETWEEN 100 AND 400", "t.k = ANY (ARRAY[?, 9, 12])"),
           ("(k)", "(k) INCLUDE (a)", "USING hash (k)")),
    Column("d_id", "smallint", "nullif(h / 11 % 110, 3)", (), ("(d_id)",)),
    Column("run", "smallint", "i / 200", ("t.run = ?",),
           ("(run)", "USING brin (run) WITH (pages_per_range = 4)")),
    Column("team", "smallint", "h / 13 % 4", ("t.team < ?",), ("(team)",)),
    Column("flag", "bool", "nullif(h % 17, 0) < 12", ("t.flag", "NOT t.flag"), ("(flag)",)),
    Column("secret", "text", "CASE h / 13 % 4 WHEN 0 THEN 'hidden' ELSE (h % 6)::text END"),
    Column("val", "text", "CASE h % 3 WHEN 0 THEN 'n/a' ELSE (h % 200)::text END",
           ("CASE WHEN t.val <> 'n/a' THEN t.val::int > ? END",)),
]

# These two are added once the table is full, so that no stored row need have them.
ADDED = [
    Column("gen", "int GENERATED ALWAYS AS (coalesce(a, 0) / 9)", "", ("t.gen = ?",)),
    Column("added", "int DEFAULT 7", "", ("t.added = 7", "t.added = ?"), ("(added)",)),
]

# A table has a few of these.  Many have values that are equal but print differently.
OPTIONAL = [
    Column("n", "numeric", "round(h % 5, h / 5 % 3)", ("t.n = ?",), ("(n)",)),
    Column("f", "float8", "('{0,-0,NaN,1.5,Infinity,NULL}'::float8[])[h % 6 + 1]",
           ("t.f = 0", "t.f = 'NaN'"), ("(f)",)),
    Column("s", "text", "nullif('s' || h % 23, 's0')",
           ("t.s = 's' || ?", "t.s LIKE 's1%'", "lower(t.s) = 's3'"),
           ("(s)", '(s COLLATE "C" DESC)', "(s text_pattern_ops)", "(lower(s))",
            "USING hash (s)", "USING spgist (s)")),
    Column("words", "text", "'word' || h % 230", ("t.words LIKE '%rd12%'",),
           ("USING gin (words gin_trgm_ops)",), needs="pg_trgm"),
    Column("near", "int", "h % 60", ("t.near = ?", "t.near < 9 * ?"),
           ("USING gist (near, k)",), needs="btree_gist"),
    Column("vc", "varchar(9)", "'v' || h % 4", ("t.vc = 'v1'",), ("(vc)",)),
    Column("ci", "text COLLATE nocase", "('{ab,AB,Ab,cd,CD,e}'::text[])[h % 6 + 1]",
           ("t.ci = 'aB'",), ("(ci)",), needs="icu"),
    Column("ct", "citext", "('{xy,XY,z,Z,NULL}'::text[])[h % 5 + 1]",
           ("t.ct = 'Xy'",), ("(ct)",), needs="citext"),
    Column("iv", "interval", "('{1 day,24 hours,1 mon,30 days}'::interval[])[h % 4 + 1]",
           ("t.iv = '1 day'",), ("(iv)",)),
    Column("nm", "name", "'n' || h % 6", ("t.nm = 'n1'",), ("(nm)",)),
    Column("en", "mood", "('{x,y,z}'::mood[])[h % 3 + 1]", ("t.en > 'z'",), ("(en)",)),
    Column("arr", "int[]", "ARRAY[h % 4, h / 4 % 50]",
           ("t.arr @> ARRAY[? + 9]", "t.arr && ARRAY[?]"), ("(arr)", "USING gin (arr)")),
    Column("jb", "jsonb", "jsonb_build_object('x', round(h % 9, h % 2))",
           ("t.jb @> '{\"x\": 1}'",), ("(jb)", "USING gin (jb)")),
    Column("js", "json", "json_build_object('x', h % 3)", ("t.js->>'x' = '1'",), sortable=False),
    Column("pt", "point", "point(h % 40, h / 40 % 40)", ("t.pt <@ box '(0,0),(9,9)'",),
           ("USING gist (pt)", "USING spgist (pt)"), sortable=False),
    Column("rg", "int4range", "int4range(h % 200, h % 200 + h % 3)", ("t.rg @> 10 * ?",),
           ("USING gist (rg)",)),
    Column("cp", "pair", "ROW(h % 3, CASE WHEN h % 200 = 0 THEN repeat('c', 3000) END)::pair",
           ("(t.cp).x = ?",), ("(cp)",)),
    Column("big", "text",
           "CASE h % 197 WHEN 0 THEN repeat(md5((h % 3)::text), 300) WHEN 1 THEN (SELECT "
           "string_agg(md5((x + h % 2)::text), '') FROM generate_series(1, 90) x) END",
           ("t.big IS NOT NULL",)),
]
