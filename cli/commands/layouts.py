"""`mudline layouts`: what candidate sensor layouts could tell."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mudline.cli.options import AsJson

if TYPE_CHECKING:
    from mudline.service.studies.sensor_layouts import LayoutComparison


def register(app: typer.Typer) -> None:
    app.command()(layouts)


def layouts(
    file: Annotated[Path, typer.Argument(help="The candidate layouts, as JSON or YAML.")],
    model: Annotated[
        Path | None, typer.Option(help="The model, as JSON or YAML.", show_default="iea-15mw")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Compare candidate sensor layouts by the uncertainty that they leave at each section."""
    from mudline.service.studies.sensor_layouts import compare_files

    comparison = compare_files(file, model)
    print(comparison.model_dump_json(ensure_ascii=True) if as_json else _as_text(comparison))


def _as_text(comparison: "LayoutComparison") -> str:
    ranked = comparison.layouts
    lines = [
        f"{rank}. {layout.name}: {layout.sensor_count} sensors, "
        f"{layout.mudline_uncertainty:.1%} at the mudline, {layout.mean_uncertainty:.1%} on average"
        for rank, layout in enumerate(ranked, start=1)
    ]
    lines += [
        "",
        f"1 Hz DEL uncertainty (90 %, m = {comparison.wohler_exponent:g}); * is not observed",
        "    z m" + "".join(f"{rank:9}." for rank in range(1, len(ranked) + 1)),
    ]
    for row in reversed(list(zip(*(layout.sections for layout in ranked), strict=True))):
        cells = (f"{each.uncertainty:9.1%}{' ' if each.observed else '*'}" for each in row)
        lines.append(f"{row[0].z_m:7.1f}{''.join(cells)}".rstrip())
    return "\n".join(lines)
