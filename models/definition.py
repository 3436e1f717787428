"""The base of everything that a user defines in JSON or YAML."""

from typing import TYPE_CHECKING, Any, get_args

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator


class Definition(BaseModel):
    """Frozen and hashable (use tuples, not lists), so that a definition can key a cache."""

    __slots__ = ("_hash",)
    if TYPE_CHECKING:
        _hash: int
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def __hash__(self) -> int:
        """Kept, as every record looks its operators up. Copies and pickles leave a slot behind."""
        try:
            return self._hash
        except AttributeError:
            value = hash(tuple(self.__dict__[name] for name in type(self).model_fields))
            object.__setattr__(self, "_hash", value)
            return value

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_misreadings(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, str) and "\x00" in value:
            raise ValueError("text must not contain a NUL character")
        # Pydantic would take true for 1.
        if isinstance(value, bool) and info.field_name:
            expected = cls.model_fields[info.field_name].annotation
            if bool not in (expected, *get_args(expected)):
                raise ValueError("true or false does not fit here")
        return value
