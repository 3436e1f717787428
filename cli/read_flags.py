"""The flags that settle an ambiguous file, for every command that reads one."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mudline.models.errors import InvalidInputError

if TYPE_CHECKING:
    from mudline.service.formats import ReadOptions


def _flag(description: str) -> Any:
    return typer.Option(help=description, rich_help_panel="Ambiguous files", show_default=False)


TimeZone = Annotated[str | None, _flag("The zone of times that state none, such as Europe/Berlin.")]
DateOrder = Annotated[str | None, _flag("dmy, mdy or ymd, for dates such as 01/02/2026.")]
Decimal = Annotated[str | None, _flag("point or comma, for numbers such as 1,234.")]
Encoding = Annotated[str | None, _flag("A legacy code page, such as cp1251.")]
TimeColumn = Annotated[str | None, _flag("The time column, if it has an unusual name.")]
Sheet = Annotated[str | None, _flag("The sheet, if a workbook holds several tables.")]
RepeatedHour = Annotated[
    str | None, _flag("first, second or skip, for the hour that repeats when daylight saving ends.")
]
IgnoreUnits = Annotated[bool, _flag("Trust the sensors' units over the file's.")]
_FLAGS: dict[str, Any] = {
    "time_zone": TimeZone,
    "date_order": DateOrder,
    "decimal": Decimal,
    "encoding": Encoding,
    "time_column": TimeColumn,
    "sheet": Sheet,
    "repeated_hour": RepeatedHour,
    "ignore_units": IgnoreUnits,
}


def with_read_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Offers all the flags in place of the command's `options` parameter, which gets them."""

    @wraps(command)
    def run(**arguments: Any) -> None:
        options = read_options(**{name: arguments.pop(name) for name in _FLAGS})
        command(options=options, **arguments)

    parameters = [p for p in inspect.signature(command).parameters.values() if p.name != "options"]
    parameters += [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if flag is IgnoreUnits else None,
            annotation=flag,
        )
        for name, flag in _FLAGS.items()
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def read_options(**flags: str | bool | None) -> "ReadOptions":
    from pydantic import ValidationError

    from mudline.service.formats import ReadOptions

    try:
        return ReadOptions.model_validate({name: value for name, value in flags.items() if value})
    except ValidationError as error:
        fault = error.errors()[0]
        flag = str(fault["loc"][0]).replace("_", "-")
        raise InvalidInputError(f"--{flag}: {fault['msg'].removeprefix('Value error, ')}") from None
