"""A connection that returns values as text, and remembers what it was sent."""
import contextlib
import time
from collections.abc import Iterator

import psycopg2
import psycopg2.extensions

Row = tuple[str | None, ...]

# With no type casters, every value arrives as PostgreSQL printed it.  That is fast, and it
# tells 1.0 from 1.00.
psycopg2.extensions.string_types.clear()

SESSION_SETTINGS = {
    "search_path": "differential,public",
    "client_min_messages": "error",
    "jit": "off",
    "max_parallel_workers_per_gather": "0",
    "max_parallel_maintenance_workers": "0",
    "synchronous_commit": "off",
    "temp_buffers": "100",  # the least allowed, so that a few dozen partitions can pin them all
    "temp_file_limit": "1GB",
    "app.level": "2",
}


class Database:
    def __init__(self, name: str | None = None) -> None:
        self.name = name
        self.log: list[str] = []
        options = " ".join(f"-c {key}={value}" for key, value in SESSION_SETTINGS.items())
        self.connection = psycopg2.connect(dbname=name, options=options)
        self.connection.autocommit = True
        self.cursor = self.connection.cursor()

    @classmethod
    def when_ready(cls, name: str | None = None) -> "Database":
        """Connects, waiting for a server that is recovering from a crash."""
        for _ in range(120):
            try:
                return cls(name)
            except psycopg2.OperationalError:
                time.sleep(0.5)
        return cls(name)

    def run(self, sql: str) -> list[Row]:
        self.log.append(sql)
        self.cursor.execute(sql)
        return self.cursor.fetchall() if self.cursor.description else []

    @contextlib.contextmanager
    def trial(self, settings: list[str]) -> Iterator[None]:
        """A transaction under these settings that leaves nothing behind."""
        try:
            self.run("BEGIN; " + "; ".join(f"SET {setting}" for setting in settings))
            yield
        finally:
            if not self.lost:
                self.cursor.execute("ROLLBACK; RESET ROLE; RESET ALL; DEALLOCATE ALL")
                self.log.append("ROLLBACK; DEALLOCATE ALL")

    @property
    def lost(self) -> bool:
        return bool(self.connection.closed)

    def close(self) -> None:
        self.connection.close()
