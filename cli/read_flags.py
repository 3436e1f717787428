"""The flags that settle an ambiguous file, for every command that reads one."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from models.errors import InvalidInputError

if TYPE_CHECKING:
    from service.formats import ReadOptions


def _flag(description: str) -> Any:
    return typer.Option(help=description, rich_help_panel="Ambiguous files", show_default=False)


TimeZone = Annotated[str | None, _flag("The zone of times that state none, such as Europe/Berlin.")]
DateOrder = Annotated[str | None, _flag("dmy, mdy or ymd, for dates such as 01/02/2026.")]
Decimal = Annotated[str | None, _flag("point or comma, for numbers such as 1,234.")]
Encoding = Annotated[str | None, _flag("A legacy code page, such as cp1251.")]
TimeColumn = Annotated[str | None, _flag("The time column, if it has an unusual name.")]
RepeatedHour = Annotated[
    str | None, _flag("first, second or skip, for the hour that repeats when daylight saving ends.")
]
IgnoreUnits = Annotated[bool, _flag("Trust the sensors' units over the file's.")]


def read_options(**flags: str | bool | None) -> "ReadOptions":
    from pydantic import ValidationError

    from service.formats import ReadOptions

    try:
        return ReadOptions.model_validate({name: value for name, value in flags.items() if value})
    except ValidationError as error:
        fault = error.errors()[0]
        flag = str(fault["loc"][0]).replace("_", "-")
        raise InvalidInputError(f"--{flag}: {fault['msg'].removeprefix('Value error, ')}") from None
