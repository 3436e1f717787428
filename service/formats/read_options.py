"""What a sender can say to settle a file that is ambiguous."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, field_validator

from mudline.models.definition import Definition

DateOrder = Literal["dmy", "mdy", "ymd"]
DecimalMark = Literal["point", "comma"]
RepeatedHour = Literal["first", "second", "skip"]


def _known_time_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"unknown time zone {name!r}; use a name like Europe/Berlin") from None
    return name


TimeZoneName = Annotated[str, Field(max_length=64), AfterValidator(_known_time_zone)]


class ReadOptions(Definition):
    time_zone: TimeZoneName = Field("UTC", description="The zone of times that state none")
    date_order: DateOrder | None = Field(None, description="For dates such as 01/02/2026")
    decimal: DecimalMark | None = Field(None, description="For numbers such as 1,234")
    encoding: str | None = Field(None, max_length=32, description="A code page, such as cp1251")
    time_column: str | None = Field(None, max_length=200, description="If it has an unusual name")
    sheet: str | None = Field(None, max_length=100, description="Of a workbook with several tables")
    repeated_hour: RepeatedHour | None = Field(
        None, description="Which pass of the hour that repeats when daylight saving ends"
    )
    ignore_units: bool = Field(False, description="Trust the sensors' units over the file's")

    def in_default_zone(self, time_zone: str) -> "ReadOptions":
        """With this zone unless the sender named one; the field stays marked as not set."""
        if "time_zone" in self.model_fields_set:
            return self
        options = self.model_copy(update={"time_zone": time_zone})
        options.model_fields_set.remove("time_zone")
        return options

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                b"text".decode(name, "ignore")
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding {name!r}; use a name like cp1252") from None
        return name
