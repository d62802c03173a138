"""How a caller follows a study."""

from monitornet.simulation.progress import Observer


class Progress(Observer):
    """Told of runs, stages and warnings as they come. This base class ignores them all."""

    def stage(self, description: str) -> None:
        """The study has gone on to something else, such as a search or the report."""
