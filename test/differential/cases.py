"""Runs one case: a query, in a context, under some settings."""
import contextlib
from collections.abc import Iterator
from random import Random

import psycopg2
import psycopg2.errors

from contexts import Samples, bind, choose_context
from database import Database
from law import check_law
from oracle import Mismatch, Truth, check_sample, expect
from plans import Plan, explain
from queries import Query
from schemas import Schema
from server import READER
from settings import OFF, ON, forced_fall_back, planner_settings

# The promise of docs/guarantees.md, "Never much slower".
PAGE_FACTOR, SPARE_PAGES = 1.5, 60
LARGE_LIMIT = 100

# A case is dropped if PostgreSQL's own plan takes longer than the first of these.
SHORT_TIMEOUT, LONG_TIMEOUT = "250ms", "60s"

LOCKED_TABLES = ("SELECT relation::regclass FROM pg_locks WHERE mode = 'SIReadLock' "
                 "AND locktype = 'relation' AND relation::regclass::text ~ '^t[0-9_]*$' "
                 "AND virtualtransaction = (SELECT virtualxid FROM pg_locks "
                 "WHERE locktype = 'virtualxid' AND pid = pg_backend_pid())")


class Skipped(Exception):
    """PostgreSQL cannot run the case either, gets it wrong, or takes too long."""


class Case:
    def __init__(self, rng: Random, schema: Schema, may_write: bool) -> None:
        self.query = query = Query(rng, schema, may_write)
        self.context = choose_context(rng, query, may_write)
        self.label = (f"{schema.layout} table, {query.population.theme}, {query.form}, "
                      f"{self.context.name}")
        self.role = [f"ROLE {READER}"] * schema.has_policy
        self.settings = planner_settings(rng, schema.server) + query.population.settings
        self.forcing = forced_fall_back(rng, schema.server)
        self.new_connection = rng.random() < 0.015 and not schema.temporary
        self.repeats = rng.random() < 0.04 or query.population.wants_repeats
        self.timeout = SHORT_TIMEOUT
        self.truths: dict[int, Truth] = {}
        self.features: set[str] = set()
        self.slowness = ""

    def run(self, db: Database, timed: bool) -> None:
        """Raises Mismatch or psycopg2.Error if the case fails."""
        self._read_truths(db)
        try:
            self._check(db, timed)
        except Mismatch:
            self._skip_if_postgresql_is_wrong(db)
            raise
        except psycopg2.Error as error:
            if error.pgcode is None:  # the server crashed
                raise
            self._skip_if_postgresql_fails(db)
            if not isinstance(error, psycopg2.errors.QueryCanceled):
                raise
            self.timeout = LONG_TIMEOUT
            self._check(db, timed)

    @contextlib.contextmanager
    def _trial(self, db: Database, switches: list[str]) -> Iterator[None]:
        with db.trial([f"statement_timeout = '{self.timeout}'", *switches, *self.settings,
                       *self.role]):
            for statement in self.context.setup:
                db.run(statement)
            yield

    def _read_truths(self, db: Database) -> None:
        by_text: dict[str, Truth] = {}
        try:
            with db.trial([f"statement_timeout = '{self.timeout}'", *OFF, *self.role]):
                for value in self.context.values:
                    sql = bind(self.query.oracle, value)
                    if sql not in by_text:
                        by_text[sql] = Truth(db.run(sql))
                    self.truths[value] = by_text[sql]
        except psycopg2.Error as error:
            if db.lost:
                raise
            raise Skipped(str(error)) from error

    def _skip_if_postgresql_fails(self, db: Database) -> None:
        logged = len(db.log)
        try:
            with self._trial(db, OFF):
                self.context.fetch(db)
            self._measure(db, OFF)
        except psycopg2.Error as error:
            if db.lost:
                raise
            raise Skipped(str(error)) from error
        finally:
            del db.log[logged:]

    def _skip_if_postgresql_is_wrong(self, db: Database) -> None:
        """On a rescan, it rebuilds a hashed subquery for only one of the partitions."""
        logged = len(db.log)
        self.timeout = LONG_TIMEOUT
        try:
            for _ in range(100):
                with self._trial(db, OFF):
                    self._check_samples(self.context.fetch(db))
        except Mismatch as mismatch:
            raise Skipped(str(mismatch)) from mismatch
        finally:
            del db.log[logged:]

    def _check_samples(self, samples: Samples) -> None:
        for value, sample in zip(self.context.values, samples):
            check_sample(self.query, sample, self.truths[value], self.context.keeps_order)

    def _check(self, db: Database, timed: bool) -> None:
        if self.new_connection:
            self._check_in_new_connection(db)
        self._check_rows(db)
        plan = self._measure(db, ON + self.forcing)
        self.features = set(plan.features)
        if self.forcing and "fell back" in self.features:
            self.features ^= {"fell back", "fell back when forced"}
        self._check_pages(db, plan)
        if self.repeats and plan.features and self.query.exact:
            self._check_law(db, plan)
        if timed:
            self._compare_times(db, plan)

    def _check_in_new_connection(self, db: Database) -> None:
        """Our own calls must work in the query that loads the library."""
        fresh = Database(db.name)
        fresh.log = db.log
        fresh.log.append("-- in a new connection")
        try:
            if "random" in self.query.sql or "BERNOULLI" in self.query.sql:
                fresh.run("LOAD 'gapsample'")
            self._check_rows(fresh)
        finally:
            fresh.close()

    def _check_rows(self, db: Database) -> None:
        with self._trial(db, ON + self.forcing):
            samples = self.context.fetch(db)
            locked = set(db.run(LOCKED_TABLES)) if self.context.name == "serializable" else set()
        self._check_samples(samples)
        # With a join or a subquery, the rows drawn may decide what PostgreSQL reads and locks.
        if locked and self.query.sql.count("SELECT") == 1 and not self.query.population.joins:
            with self._trial(db, OFF):
                self.context.fetch(db)
                expect(locked <= set(db.run(LOCKED_TABLES)),
                       "a predicate lock on a whole table, which PostgreSQL's plan does not take")

    def _measure(self, db: Database, switches: list[str]) -> Plan:
        with self._trial(db, switches):
            return explain(db, self.context.statement)

    def _check_pages(self, db: Database, ours: Plan) -> None:
        spare = SPARE_PAGES * self.context.plans
        if ours.pages <= spare or ours.pages <= PAGE_FACTOR * self._measure(db, OFF).pages + spare:
            return

        # That was not a fair comparison: whichever plan runs first fills the catalog caches,
        # prunes pages and marks dead index entries.  Both have now run, so measure again.  The
        # rows drawn can change PostgreSQL's count too, so take its highest.
        logged = len(db.log)
        rounds = [(self._measure(db, ON).pages, self._measure(db, OFF).pages) for _ in range(8)]
        del db.log[logged:]
        theirs = max(pages for _, pages in rounds)
        excesses = [pages for pages, _ in rounds if pages > PAGE_FACTOR * theirs + spare]
        # A large sample may read the table twice, but only when a near-certain win fails.
        large = self.query.n + self.query.offset >= LARGE_LIMIT or self.query.form == "count"
        expect(len(excesses) < (6 if large else 2),
               f"too many pages: {excesses} in 8 runs, where PostgreSQL reads {theirs}")

    def _check_law(self, db: Database, plan: Plan) -> None:
        value = self.context.values[0]
        truth = self.truths[value]
        if len(truth.sizes) * self.query.n > 300 or truth.total * self.query.fraction > 300:
            return  # too many rows to fetch so often
        if plan.milliseconds > 2 and not self.query.population.wants_repeats:
            return  # too slow to run so often
        with db.trial([f"statement_timeout = '{self.timeout}'", *ON, *self.forcing,
                       *self.settings, *self.role]):
            db.run(f"PREPARE repeated AS {bind(self.query.sql, value)}")
            samples = [db.run("EXECUTE repeated") for _ in range(60)]
        for sample in samples:
            check_sample(self.query, sample, truth, in_order=True)
        check_law(self.query, samples, truth)
        self.features.add("law checked")

    def _compare_times(self, db: Database, first: Plan) -> None:
        """Notes a case whose every run takes over twice PostgreSQL's best time, plus 0.3 ms."""
        if first.milliseconds <= 0.3:
            return
        ours, theirs = first.milliseconds, self._measure(db, OFF).milliseconds
        for _ in range(5):
            if ours <= 2 * theirs + 0.3:
                return
            ours = min(ours, self._measure(db, ON).milliseconds)
            theirs = min(theirs, self._measure(db, OFF).milliseconds)
        if ours > 2 * theirs + 0.3:
            self.slowness = f"{ours:.2f} ms against {theirs:.2f} ms"
