"""What every section of a scenario has in common."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, StringConstraints


class Section(BaseModel):
    """A part of a scenario: immutable, with finite numbers and no unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _whole_number_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


NodeName = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1), BeforeValidator(_whole_number_as_text)
]
