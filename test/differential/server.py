"""Makes the test's database, and finds out what this server can do."""
from dataclasses import dataclass

from database import Database

READER = "differential_reader"
CREATE_READER = f"DO $$ BEGIN CREATE ROLE {READER}; EXCEPTION WHEN duplicate_object THEN END $$"


@dataclass(frozen=True)
class Server:
    version: int
    extensions: tuple[str, ...]
    has_icu: bool
    can_force_fall_back: bool

    def setup(self) -> list[str]:
        return [f"CREATE EXTENSION IF NOT EXISTS {name} SCHEMA public"
                for name in ("gapsample", *self.extensions)] + [CREATE_READER]


def inspect_server(db: Database) -> Server:
    db.run("LOAD 'gapsample'")
    extensions = db.run("SELECT name FROM pg_available_extensions "
                        "WHERE name IN ('btree_gist', 'citext', 'pg_trgm') ORDER BY name")
    return Server(
        version=db.connection.server_version // 10000,
        extensions=tuple(str(name) for name, in extensions),
        has_icu=bool(db.run("SELECT 1 FROM pg_collation WHERE collname = 'und-x-icu'")),
        can_force_fall_back=bool(db.run(
            "SELECT 1 FROM pg_settings WHERE name = 'gapsample.debug_fall_back_after'")))


def create_database(admin: Database, name: str, server: Server) -> None:
    admin.run(f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8' LOCALE 'C'")
    db = Database(name)
    for statement in server.setup():
        db.run(statement)
    db.close()
