"""What a turbine's report says of its calibration."""

from mudline.service.publishing import calibration_tables as rows
from mudline.service.publishing.reports import phrases as say
from mudline.service.publishing.reports.content import TurbineReport
from mudline.service.publishing.reports.document import (
    Block,
    Bullets,
    Heading,
    Paragraph,
    Table,
    Warnings,
)


def calibration_blocks(report: TurbineReport) -> list[Block]:
    found, held = report.calibration, report.definition.calibration
    if not report.definition.sensors:
        return []
    state = (
        f"The results are computed with calibration {held.id}."
        if held
        else "The results take the structure and the sensors as declared."
    )
    if found is None:
        return [Heading("Calibration"), Paragraph(state)]
    if not (held and found.id == held.id):
        state += f" Calibration {found.id}, shown here, is not adopted for the latest records."
    since = f" It holds from {say.minute(found.valid_from)} UTC." if found.valid_from else ""
    return [
        Heading("Calibration"),
        Paragraph(" ".join([state + since, *rows.summary_lines(found)])),
        *([Warnings(found.warnings)] if found.warnings else []),
        Table("The structure as built.", rows.STRUCTURE_HEADER, "lrrl", rows.structure_rows(found)),
        Table(
            "The sensors as installed, with 90 % intervals. A reading is corrected by taking off "
            "its zero and multiplying by its gain. Turns are clockwise of the declared heading.",
            rows.SENSOR_HEADER,
            "llrrrrr",
            rows.sensor_rows(found),
        ),
        Paragraph("", lead="What the records cannot tell"),
        Bullets(found.cannot_tell),
    ]
