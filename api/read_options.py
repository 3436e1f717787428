"""The query parameters that settle an ambiguous file."""

from typing import Annotated

from fastapi import Depends, Query

from mudline.service.definitions.kinds import validate
from mudline.service.formats.read_options import DateOrder, DecimalMark, ReadOptions, RepeatedHour


async def _read_options(
    time_zone: Annotated[str | None, Query(description="By default the turbine's")] = None,
    date_order: DateOrder | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    time_column: str | None = None,
    sheet: Annotated[str | None, Query(description="Of a workbook with several tables")] = None,
    repeated_hour: RepeatedHour | None = None,
    ignore_units: bool | None = None,
) -> ReadOptions:
    given = {name: value for name, value in locals().items() if value is not None}
    return validate(ReadOptions, given)


ReadOptionsDep = Annotated[ReadOptions, Depends(_read_options)]
