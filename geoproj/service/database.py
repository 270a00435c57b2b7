"""The job store's SQLite database: its schema, its transactions, and room for a full disk.

The database must still be written when the disk is full, to end or dismiss the jobs that fill it.
So a spare file holds some room in reserve.
"""

import secrets
import shutil
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from geoproj.core.errors import InputError
from geoproj.i18n import _

DATABASE = "jobs.sqlite"
_SPARE_BYTES = 256 * 1024
_LOG_PAGES = 32  # after which SQLite starts its log again, so that the log fits in the spare room
_APPLICATION_ID = 0x47504A42

# The statements that take a store from each version to the next. Append; never edit.
_MIGRATIONS = (
    (
        """CREATE TABLE jobs (
            number INTEGER PRIMARY KEY AUTOINCREMENT,
            id TEXT NOT NULL UNIQUE,
            process TEXT NOT NULL,
            status TEXT NOT NULL,
            progress INTEGER NOT NULL DEFAULT 0,
            created REAL NOT NULL,
            started REAL,
            finished REAL,
            updated REAL NOT NULL,
            attempts INTEGER NOT NULL DEFAULT 0,
            callback_due INTEGER NOT NULL DEFAULT 0,
            message TEXT NOT NULL,
            "order" TEXT NOT NULL,
            report TEXT NOT NULL DEFAULT '{}'
        )""",
        "CREATE INDEX jobs_by_status ON jobs (status, number)",
        "CREATE INDEX jobs_by_end ON jobs (finished)",
        "CREATE INDEX jobs_to_call_back ON jobs (number) WHERE callback_due",
    ),
    # A message is JSON: text, or an id with arguments. So is each of a report's notes.
    ("UPDATE jobs SET message = json_quote(message)",),
)
VERSION = len(_MIGRATIONS)


class Database:
    """The one in ``folder``. ``changed`` is its lock, and is notified of each transaction."""

    def __init__(self, folder: Path, make_room: Callable[[], None]) -> None:
        """``make_room`` is called if the disk is too full to open it."""
        self._path, self._spare = folder / DATABASE, folder / "jobs.spare"
        self.changed = threading.Condition()
        if shutil.disk_usage(folder).free < _SPARE_BYTES:
            self._spare.unlink(missing_ok=True)
            make_room()
        self._connection = sqlite3.connect(
            self._path.absolute(), timeout=30, isolation_level=None, check_same_thread=False
        )
        self._connection.row_factory = sqlite3.Row
        self._migrate()
        self._connection.execute("PRAGMA journal_mode = WAL")
        self._connection.execute(f"PRAGMA wal_autocheckpoint = {_LOG_PAGES}")
        with suppress(OSError):
            self.reserve_room()

    def _migrate(self) -> None:
        where = str(self._path)
        with self.transaction() as database:
            version, owner, tables = database.execute(
                "SELECT *, (SELECT count(*) FROM sqlite_master) "
                "FROM pragma_user_version, pragma_application_id"
            ).fetchone()
            if tables and owner != _APPLICATION_ID:
                cause = _("it is not a geoproj job store")
                raise InputError(where, cause, _("Choose another folder"))
            if version > VERSION:
                cause = _(
                    "it has schema version {version}, and this geoproj reads up to {other_version}",
                    version,
                    VERSION,
                )
                raise InputError(where, cause, _("Upgrade geoproj, or choose another folder"))
            for statements in _MIGRATIONS[version:]:
                for statement in statements:
                    database.execute(statement)
            if version < VERSION:
                database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                database.execute(f"PRAGMA user_version = {VERSION}")

    def close(self) -> None:
        with self.changed:
            self._connection.close()

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self.changed, self._connection as database:
            database.execute("BEGIN IMMEDIATE")
            yield database
            self.changed.notify_all()

    def reserve_room(self) -> None:
        with self.changed:
            try:
                if not self._spare.exists():
                    self._spare.write_bytes(secrets.token_bytes(_SPARE_BYTES))  # incompressible
            except OSError:
                self._spare.unlink(missing_ok=True)
                raise

    def change(self, statement: str, *values: Any) -> int:
        """Run a statement, in the spare room if the disk is full. Returns the rows changed."""
        with self.changed:
            with suppress(sqlite3.OperationalError), self.transaction() as database:
                changed = database.execute(statement, values).rowcount
                database.commit()
                return changed
            self._spare.unlink(missing_ok=True)
            with self.transaction() as database:
                return database.execute(statement, values).rowcount

    def rows(self, query: str, *values: Any) -> list[sqlite3.Row]:
        with self.changed:
            return self._connection.execute(query, values).fetchall()
