"""The least of many values that keep changing, at a logarithmic cost a change."""

from heapq import heapify, heappop, heappush


class LazyMin:
    """A heap that drops outdated entries when they reach its top. Ties go to the smaller key."""

    def __init__(self) -> None:
        self._values: dict[int, float] = {}
        self._heap: list[tuple[float, int]] = []

    def set(self, key: int, value: float) -> None:
        if self._values.get(key) == value:
            return
        self._values[key] = value
        heappush(self._heap, (value, key))
        if len(self._heap) > 2 * len(self._values) + 64:
            self._heap = [(value, key) for key, value in self._values.items()]
            heapify(self._heap)

    def discard(self, key: int) -> None:
        self._values.pop(key, None)

    def least(self) -> tuple[float, int] | None:
        """The least value and its key."""
        heap = self._heap
        while heap and self._values.get(heap[0][1]) != heap[0][0]:
            heappop(heap)
        return heap[0] if heap else None
