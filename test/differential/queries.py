"""Makes up a query: one of the manual's ways to sample, applied to a population."""
from random import Random

import fragments
from populations import Population
from schemas import Schema

FORMS = (["limit"] * 6 + ["outer_limit", "numbered", "share", "share", "count", "reservoir"]
         + ["each_group", "distinct_on", "first_groups"] * 2 + ["reservoir_groups"])
GROUPED_FORMS = ("each_group", "distinct_on", "first_groups", "reservoir_groups")
AGGREGATE_FORMS = ("count", "reservoir", "reservoir_groups")
DIRECTIONS = [""] * 6 + [" DESC", " DESC", " NULLS FIRST", " DESC NULLS LAST"]


class Query:
    """Two statements, and what the first should return, given the rows of the second.

    sql     takes the sample.  It returns the population's columns, then the random key if
            shows_key, the row number if shows_number, and a time if shows_time.
    oracle  returns every row of the population, each followed by the rank of its group.
    """

    def __init__(self, rng: Random, schema: Schema, may_write: bool) -> None:
        self.rng = rng
        self.form = rng.choice(FORMS)
        sorts = self.form not in AGGREGATE_FORMS + ("share",)
        self.population = base = Population(rng, schema, grouped=self.form in GROUPED_FORMS,
                                            sorts=sorts, may_write=may_write)
        self.n = rng.choice([0, 1, 1, 1, 2, 2, 3, 3, 5, 5, 10, 10, 10, 30, 30, 100, 100, 400])
        if base.wants_repeats:
            self.n = 10
        elif base.wants_cursor or base.wants_lock or base.widenings:
            self.n = rng.choice([5, 15, 30, 60, 200])
        self.offset = rng.choice([0] * 8 + [1, 7, 60]) if sorts else 0
        self.key = rng.choice(fragments.KEYS)
        self.descending = rng.random() < 0.3
        self.shows_key = sorts and self.key.range is not None and rng.random() < 0.3
        self.shows_number = self.shows_time = self.locks = False
        self.fraction = self.error = 0.0

        if self.form.startswith("reservoir"):
            # One value is sampled: the theme's own column, if it has one.
            value = base.outputs[0]
            base.outputs = [f"ROW({value}, t.id)" if rng.random() < 0.5 or "arr" in value
                            else value, *base.groups]
        self.width = len(base.outputs)
        self.names = ", ".join(f"c{i}" for i in range(self.width))
        self.columns = ", ".join(f"{sql} AS c{i}" for i, sql in enumerate(base.outputs))
        self.group_order = ", ".join(group + rng.choice(DIRECTIONS) for group in base.groups)
        rank = f"dense_rank() OVER (ORDER BY {self.group_order})" if base.groups else "1"
        self.oracle = f"SELECT {self.columns}, {rank} {base.rest()}"
        self.sql: str = getattr(self, "_form_" + self.form)()
        for text, wider in base.widenings.items():
            self.oracle = self.oracle.replace(text, wider)

    @property
    def exact(self) -> bool:
        """False if the oracle may hold rows that this query could not have returned."""
        return not self.population.widenings

    def _select(self) -> str:
        return self.columns + f", {self.key.sql} AS rk" * self.shows_key

    def _by_key(self) -> str:
        return ("rk" if self.shows_key else self.key.sql) + " DESC" * self.descending

    def _limit(self, may_lock: bool = True) -> str:
        rng, n, base = self.rng, self.n, self.population
        count = rng.choice([f"{n}"] * 5 + [f"(SELECT {n})", f"stable({n})", f"({n} + 0 * ?)"])
        offset = f" OFFSET {self.offset}" if self.offset else ""
        if may_lock and base.lockable and (base.wants_lock or rng.random() < 0.1):
            self.locks = True
            return f"LIMIT {count}{offset} " + rng.choice(
                ["FOR UPDATE OF t", "FOR UPDATE OF t SKIP LOCKED", "FOR SHARE OF t SKIP LOCKED"]
                + ["FOR UPDATE"] * 3 * (not base.joins))
        if may_lock and rng.random() < 0.1:
            return f"{offset} FETCH FIRST ({count}) ROWS {rng.choice(['ONLY', 'WITH TIES'])}"
        return f"LIMIT {count}{offset}"

    def _form_limit(self) -> str:
        # This column is stable, yet differs from one FETCH to the next.
        self.shows_time = not self.population.group_by and self.rng.random() < 0.15
        time = ", statement_timestamp() - t.id * interval '1 s' AS at" * self.shows_time
        return (f"SELECT {self._select()}{time} {self.population.rest()} "
                f"ORDER BY {self._by_key()} {self._limit()}")

    def _form_first_groups(self) -> str:
        return (f"SELECT {self._select()} {self.population.rest()} "
                f"ORDER BY {self.group_order}, {self._by_key()} {self._limit()}")

    def _form_outer_limit(self) -> str:
        rng, rest, where, order = self.rng, self.population.rest(), "", ""
        inner = f"SELECT {self._select()} {rest} ORDER BY {self._by_key()}"
        if self.key.range and rng.random() < 0.5:
            inner = f"SELECT {self.columns}, {self.key.sql} AS rk {rest}"
            order = " ORDER BY rk" + " DESC" * self.descending
        # An outer condition may be pushed down beside the inner ones that guard its column.
        if self.population.theme == "free" and rng.random() < 0.5:
            where = " WHERE " + rng.choice(
                ["c0::text IS NOT NULL", 'abs(hashtext(c0::text COLLATE "C") % 6) >= ?'])
            self.oracle = f"SELECT * FROM ({self.oracle}) q{where}"
        head = f"SELECT {self.names}{', rk' * self.shows_key} FROM"
        outer = rng.choice([f"{head} ({inner}) q", f"WITH q AS ({inner}) {head} q",
                            f"{head} (SELECT * FROM ({inner}) q0) q"])
        return f"{outer}{where}{order} {self._limit(may_lock=False)}"

    def _form_numbered(self) -> str:
        n, skipped, base = self.n, self.offset, self.population
        self.shows_number = True
        if skipped == 0:
            test = self.rng.choice([f"rn <= {n}", f"rn < {n + 1}", f"{n} >= rn",
                                    f"rn <= {n} + 0 * ?", f"rn <= stable({n})"])
        elif n == 1:
            test = f"rn = {skipped + 1}"
        else:
            test = f"rn BETWEEN {skipped + 1} AND {skipped + n}"
        partition = f"PARTITION BY {', '.join(base.groups)} " if base.groups else ""
        window = f"{partition}ORDER BY {self.key.sql}{' DESC' * self.descending}"
        return (f"SELECT {self.names}{', rk' * self.shows_key}, rn FROM (SELECT {self._select()}, "
                f"row_number() OVER ({window}) rn {base.rest()}) q WHERE {test}")

    _form_each_group = _form_numbered

    def _form_distinct_on(self) -> str:
        self.n, self.offset = 1, 0
        return (f"SELECT DISTINCT ON ({', '.join(self.population.groups)}) {self._select()} "
                f"{self.population.rest()} ORDER BY {self.group_order}, {self._by_key()}")

    def _form_share(self) -> str:
        rng, base = self.rng, self.population
        p = rng.choice([0, 0.0005, 0.002, 0.005, 0.005, 0.02, 0.05, 0.5, 1])
        if base.may_raise:
            p = 0.3  # at a low rate, PostgreSQL's plan might escape the error by luck alone
        self.fraction = p
        if base.table == "t" and not base.fans_out and rng.random() < 0.25:
            return (f"SELECT {self.columns} FROM t TABLESAMPLE BERNOULLI ({p * 100}) "
                    f"{' '.join(base.joins)} WHERE {base.where()}")
        # Without OFFSET 0, PostgreSQL would toss the last coin once for each outer row.
        coin = rng.choice([f"random() < {p}", f"{p * 100} >= random() * 100", f"gap_filter({p})",
                           f"random() > {1 - p}", f"random() < (SELECT {p})",
                           f"random() < {p} + 0 * ? OFFSET 0"])
        return f"SELECT {self.columns} {base.rest()} AND {coin}"

    def _filter_and_rest(self) -> str:
        """Sometimes moves the conditions into the aggregate's FILTER."""
        base = self.population
        if base.theme in ("free", "hashed_subquery", "hidden_rows") and self.rng.random() < 0.35:
            # An aggregate of outer columns alone would belong to the outer query.
            return f"FILTER (WHERE {base.where()} AND (t.p < 9) IS NOT FALSE) AS s " \
                   f"FROM {base.source()}"
        return f"AS s {base.rest()}"

    def _form_count(self) -> str:
        self.error = self.rng.choice([0, 0.1, 0.2, 0.3, 0.3])
        self.oracle = f"SELECT 1 {self.population.rest()}"
        return f"SELECT approx_count({self.error}) {self._filter_and_rest()}"

    def _form_reservoir(self) -> str:
        value = self.population.outputs[0]
        return (f"SELECT unnest(s) AS c0 FROM "
                f"(SELECT reservoir_agg({value}, {self.n}) {self._filter_and_rest()}) q")

    def _form_reservoir_groups(self) -> str:
        base = self.population
        # A group has one label, though its rows may print differently.  So take it from the
        # sampled value.
        value = f"ROW({', '.join(base.outputs)})"
        self.width = 1
        self.oracle = (f"SELECT {value}, dense_rank() OVER (ORDER BY {self.group_order}) "
                       f"{base.rest()}")
        return (f"SELECT unnest(s) AS c0 FROM (SELECT reservoir_agg({value}, {self.n}) AS s "
                f"{base.rest()} GROUP BY {', '.join(base.groups)}) q")
