"""How a caller follows a simulation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Forecast:
    """What the runs still to do will need, judged from the first ones."""

    runs: int
    seconds: float
    disk_bytes: int


class Observer:
    """Told of each batch of runs that the cache lacks. This base class ignores it all."""

    def batch_started(self, runs: int) -> None:
        """This many runs are about to be simulated."""

    def forecast(self, forecast: Forecast) -> None:
        """Called at most once a batch, as soon as there is a finished run to judge by."""

    def run_finished(self) -> None:
        """One more run is in the cache."""

    def batch_finished(self) -> None:
        """The batch is over, whether or not it succeeded."""

    def warning(self, message: str) -> None:
        """Something that the user should hear at once, such as a run being tried again."""
