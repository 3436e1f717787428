"""The base of everything that a user defines in JSON or YAML."""

from typing import Any

from pydantic import BaseModel, ConfigDict, field_validator


class Definition(BaseModel):
    """Frozen and hashable (use tuples, not lists), so that a definition can key a cache."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_misreadings(cls, value: Any) -> Any:
        if isinstance(value, str) and "\x00" in value:
            raise ValueError("text must not contain a NUL character")
        return value
