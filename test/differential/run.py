#!/usr/bin/python3
"""Compares gapsample's plans with PostgreSQL's, on generated schemas, queries and settings.

It connects by the PG* variables, as a superuser, to a scratch server, and makes its own
databases there.  A seed fixes what is generated, but not which rows a sample draws.

A case is made by schemas.py (the tables), populations.py (a plain query), queries.py (a way to
sample it), contexts.py (where that runs) and settings.py.  cases.py runs it, and checks it with
oracle.py (the rows), law.py (bias) and plans.py (the pages).
"""
import argparse
import itertools
import math
import os
import random
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from batches import BATCH_SIZE, Options, Tally, run_batch
from database import Database
from server import Server, create_database, inspect_server

# The least share of cases that must show each of these, lest the test pass without testing
# anything.  Each is a fifth of what is usual, or less.
LEAST_SHARES = {
    "GapShuffle": 0.05, "GapCandidate": 0.02, "GapSkipScan": 0.05, "GapGroups": 0.015,
    "GapCut": 0.03, "won": 0.03, "fell back": 0.02, "fell back when forced": 0.015,
    "law checked": 0.002,
}
MOST_SKIPPED = 0.15


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=random.randrange(10**9),
                        help="by default, a new one")
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--cases", type=int, default=1000, help="how many to run (1000)")
    length.add_argument("--seconds", type=float, help="run for this long")
    length.add_argument("--case", type=int, help="run only the case with this number")
    parser.add_argument("--jobs", type=int, default=1, help="how many to run at once (1)")
    parser.add_argument("--long", action="store_true",
                        help="also list the cases that take over twice PostgreSQL's time")
    arguments = parser.parse_args()
    if min(arguments.cases, arguments.jobs) < 1 or (arguments.case or 0) < 0:
        parser.error("--cases and --jobs must be positive, and --case must not be negative")
    return arguments


def make_options(arguments: argparse.Namespace, server: Server) -> Options:
    cases, deadline = range(arguments.cases), math.inf
    if arguments.seconds is not None:
        cases, deadline = range(sys.maxsize), time.time() + arguments.seconds
    elif arguments.case is not None:
        cases = range(arguments.case, arguments.case + 1)
    return Options(server, arguments.seed, cases, deadline, arguments.long)


def run_job(database: str, options: Options, job: int, jobs: int) -> Tally:
    tally = Tally()
    for batch in itertools.count(options.cases.start // BATCH_SIZE + job, jobs):
        if batch * BATCH_SIZE >= options.cases.stop or time.time() > options.deadline:
            break
        tally.add(run_batch(database, options, batch))
    return tally


def run_jobs(options: Options, jobs: int) -> Tally:
    databases = [f"differential_{os.getpid()}_{job}" for job in range(jobs)]
    tally = Tally()
    try:
        admin = Database()
        for database in databases:
            create_database(admin, database, options.server)
        admin.close()
        with ProcessPoolExecutor(jobs) as pool:
            for result in [pool.submit(run_job, database, options, job, jobs)
                           for job, database in enumerate(databases)]:
                tally.add(result.result())
    finally:
        admin = Database.when_ready()
        for database in databases:
            admin.run(f"DROP DATABASE IF EXISTS {database} WITH (FORCE)")
        admin.close()
    return tally


def coverage_gaps(counts: Counter[str], total: int, server: Server) -> list[str]:
    # Taking off two allows for chance in a short run.
    gaps = [f'only {counts[feature]} of {total} cases have "{feature}"'
            for feature, share in LEAST_SHARES.items()
            if counts[feature] < int(share * total) - 2
            and (server.can_force_fall_back or feature != "fell back when forced")]
    if total == 0 or counts["skipped"] > MOST_SKIPPED * total + 5:
        gaps.append(f"only {total - counts['skipped']} of {total} cases could be run")
    return gaps


def main() -> int:
    arguments = parse_arguments()
    db = Database()
    server = inspect_server(db)
    db.close()
    print(f"Differential test on PostgreSQL {server.version}, seed {arguments.seed}", flush=True)
    if not server.can_force_fall_back:
        print("No fall-back is forced: this library lacks gapsample.debug_fall_back_after.",
              flush=True)

    start = time.time()
    tally = run_jobs(make_options(arguments, server), arguments.jobs)
    counts = tally.counts
    total = counts["passed"] + counts["failed"] + counts["skipped"]
    for line in tally.slow:
        print("SLOW", line)
    print(", ".join(f"{feature} {counts[feature]}" for feature in LEAST_SHARES))
    print(f"{total} cases, {total / (time.time() - start):.0f} a second; {counts['skipped']} "
          "skipped because PostgreSQL's own plan failed or was too slow")
    gaps = coverage_gaps(counts, total, server)
    for gap in gaps:
        print("FAILED:", gap)
    failed = counts["failed"] + len(gaps)
    print(f"{counts['passed']} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
