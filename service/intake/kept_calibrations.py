"""Keeping adopted calibrations when a user stores a turbine's definition.

The user's own file knows nothing of them, and must not undo them by being sent again.
"""

from collections.abc import Callable
from datetime import datetime

from mudline.models.calibration.adopted import AdoptedCalibration
from mudline.service.definitions.revisions import spans_of, without_repeats
from mudline.service.definitions.turbine import Turbine
from mudline.service.runtime.errors import ConflictError
from mudline.service.runtime.times import ALL_TIME, Span

Turbines = dict[datetime, Turbine]


def keeping_calibrations(
    lay_over: Callable[[Turbines, Turbine, Span | None], Turbines],
    current: Turbines,
    turbine: Turbine,
    validity: Span | None,
) -> Turbines:
    """What `lay_over` makes of the declared definitions, each time keeping its calibration.

    A calibration that `turbine` brings holds wherever none is adopted, or everywhere if asked.
    """
    declared = without_repeats({at: _with(each, None) for at, each in current.items()})
    wanted = lay_over(declared, _with(turbine, None), validity)
    brought = turbine.calibration
    if validity is None and brought == current[max(current)].calibration:
        brought = None
    result: Turbines = {}
    edges = {*current, *wanted, *((validity.start, validity.end) if validity else ())}
    for span in spans_of(sorted(edges - {ALL_TIME.end})):
        calibration = _at(current, span.start).calibration
        if brought and (validity or Span(max(declared))).covers(span):
            if calibration not in (None, brought) and validity != ALL_TIME:
                raise ConflictError(
                    f"calibration: this is {brought.id!r}, but {calibration.id!r} is adopted; "
                    "leave the field out to keep that, or give all_time=true to replace it"
                )
            calibration = brought
        result[span.start] = _with(_at(wanted, span.start), calibration)
    return without_repeats(result)


def _at(turbines: Turbines, moment: datetime) -> Turbine:
    return turbines[max(start for start in turbines if start <= moment)]


def _with(turbine: Turbine, calibration: AdoptedCalibration | None) -> Turbine:
    return turbine.model_copy(update={"calibration": calibration})
