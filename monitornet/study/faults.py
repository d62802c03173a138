"""Faults from several checks, gathered so that the user hears of all of them at once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from monitornet.errors import InputError
from monitornet.rain.options import MissingUnitError
from monitornet.river.options import MissingOptionsError


@dataclass(frozen=True)
class Question:
    """Something that a sound file does not say, and the scenario key that answers it."""

    key: str
    text: str
    example: str


class UnusableInputError(InputError):
    """Every fault of a study's input. Some may need only an answer to one of the `questions`."""

    def __init__(self, *faults: str, questions: Sequence[Question] = ()) -> None:
        super().__init__(*faults)
        self.questions = tuple(questions)


class Faults(list[str]):
    def __init__(self) -> None:
        super().__init__()
        self.questions: list[Question] = []

    @contextmanager
    def gathered(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.extend(fault for fault in error.faults if fault not in self)
            if isinstance(error, MissingOptionsError):
                self.questions += [Question(f"river.{n.key}", n.question, n.example) for n in error.needs]
            if isinstance(error, MissingUnitError):
                self.questions.append(Question("rain.unit", "What unit is the rain record in?", "mm"))
