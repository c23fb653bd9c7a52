"""Runs a batch: the cases that share one schema.  Prints a reproducer for each that fails."""
import itertools
import time
from collections import Counter
from dataclasses import dataclass, field
from random import Random

import psycopg2
import psycopg2.errors

from cases import Case, Skipped
from database import SESSION_SETTINGS, Database
from limits import MemoryLimitCase, PinLimitCase
from oracle import Mismatch
from schemas import Schema
from server import Server

BATCH_SIZE = 125

# Writes are rolled back, but leave dead rows that could change the plans of later cases.  So
# only the last few cases of a batch may write.
WRITING_CASES = 4


@dataclass(frozen=True)
class Options:
    server: Server
    seed: int
    cases: range
    deadline: float  # by time.time()
    timed: bool


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    slow: list[str] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        self.counts += other.counts
        self.slow += other.slow


def build(database: str, script: list[str]) -> Database:
    db = Database.when_ready(database)
    for statement in ["LOAD 'gapsample'", *script]:
        db.run(statement)
    return db


def crashed(db: Database) -> bool:
    try:
        db.run("ROLLBACK")
    except psycopg2.Error:
        pass
    return db.lost


def rerun_command(options: Options, number: int) -> str:
    return (f"/usr/bin/python3 test/differential/run.py --seed {options.seed} --case {number}"
            + " --long" * options.timed)


def reproducer(options: Options, script: list[str], log: list[str]) -> str:
    lines = [f"SET {name} = {value if name == 'search_path' else repr(value)};"
             for name, value in SESSION_SETTINGS.items()]
    lines += [f"{sql};" for sql in [*options.server.setup(), "LOAD 'gapsample'", *script]]
    lines.append("-- First PostgreSQL's rows, from which the sample is drawn.  Then the sample.")
    for sql, copies in itertools.groupby(log):
        count = len(list(copies))
        lines.append(f"{sql};" + f"  -- {count} times" * (count > 1))
    return "\n".join(lines)


def report(options: Options, number: int, label: str, problem: Exception, sql: str) -> None:
    message = str(problem).strip().splitlines()[0]
    print(f"FAILED case {number} ({label}): {message}\n"
          f"Rerun it: {rerun_command(options, number)}\n"
          "Or give psql this, in an empty database.  Samples are random, so it may take a few "
          f"tries.\n{sql}\n-- end of case {number}\n", flush=True)


def make_case(seed: int, number: int, schema: Schema) -> Case | MemoryLimitCase | PinLimitCase:
    rng = Random(f"{seed}/{number}")
    if number % 2500 == 700:
        return MemoryLimitCase(rng)
    if number % 2500 == 900:
        return PinLimitCase(rng)
    return Case(rng, schema, may_write=number % BATCH_SIZE >= BATCH_SIZE - WRITING_CASES)


def run_batch(database: str, options: Options, batch: int) -> Tally:
    tally = Tally()
    schema = Schema(Random(f"{options.seed}/schema/{batch}"), options.server)
    try:
        db = build(database, schema.script)
    except psycopg2.errors.InsufficientResources:
        # PostgreSQL 18 can run out of our few temp_buffers while it builds a temporary table.
        tally.counts["skipped"] += BATCH_SIZE
        return tally
    for number in range(batch * BATCH_SIZE, (batch + 1) * BATCH_SIZE):
        if number not in options.cases or time.time() > options.deadline:
            continue
        case = make_case(options.seed, number, schema)
        db.log.clear()
        try:
            case.run(db, options.timed)
            tally.counts["passed"] += 1
        except Skipped:
            tally.counts["skipped"] += 1
        except (Mismatch, psycopg2.Error) as problem:
            tally.counts["failed"] += 1
            report(options, number, case.label, problem,
                   reproducer(options, schema.script, db.log))
        tally.counts.update(case.features)
        if case.slowness:
            tally.slow.append(f"{case.slowness} ({case.label}): {rerun_command(options, number)}")
            if len(options.cases) == 1:
                print(reproducer(options, schema.script, db.log))
        if crashed(db):
            time.sleep(2)  # the server lets us in again before it has noticed the crash
            db = build(database, schema.script)
    db.run("DISCARD TEMP")  # now, rather than while the next batch drops what they depend on
    db.close()
    return tally
