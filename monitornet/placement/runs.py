"""Where a method gets its design runs, as it needs them."""

from collections.abc import Callable
from typing import Protocol

from monitornet.detection.table import DetectionTable


class RunSource(Protocol):
    """The design runs, of which a method may use at most `cap`."""

    @property
    def cap(self) -> int: ...

    def table(self, count: int) -> DetectionTable:
        """The first `count` runs, simulated now if need be."""
        ...


class StoredRuns:
    """Runs that are tabulated already."""

    def __init__(self, table: DetectionTable) -> None:
        self._table = table
        self.cap = table.run_count

    def table(self, count: int) -> DetectionTable:
        return self._table.runs(0, count)


class LazyRuns:
    """Runs that `fetch(start, stop)` tabulates when they are first asked for."""

    def __init__(self, cap: int, fetch: Callable[[int, int], DetectionTable]) -> None:
        self.cap = cap
        self._fetch = fetch
        self._table: DetectionTable | None = None

    @property
    def fetched(self) -> int:
        return 0 if self._table is None else self._table.run_count

    def table(self, count: int) -> DetectionTable:
        if not 1 <= count <= self.cap:
            raise ValueError(f"There are runs 1 to {self.cap}, not {count}.")
        if self._table is None:
            self._table = self._fetch(0, count)
        elif count > self.fetched:
            self._table = DetectionTable.join([self._table, self._fetch(self.fetched, count)])
        return self._table.runs(0, count)
