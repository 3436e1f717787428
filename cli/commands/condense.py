"""`mudline condense`: a hindcast file as a few sea states."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mudline.cli import read_flags
from mudline.cli.options import AsJson
from mudline.cli.plot_file import PlotFile, write_plot
from mudline.cli.terminal import plain_console
from mudline.models.errors import InvalidInputError

if TYPE_CHECKING:
    from rich.table import Table

    from mudline.models.metocean import Study
    from mudline.models.metocean.study import StudiedSea
    from mudline.models.structure import StructureModel


def register(app: typer.Typer) -> None:
    app.command()(condense)


def _option(panel: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=panel, show_default=False)


def _column(text: str) -> Any:
    return _option("The file", text, "COLUMN")


def _file(text: str, metavar: str | None = None) -> Any:
    return _option("The file", text, metavar)


def _method(text: str) -> Any:
    return _option("The method", text)


def _proof(text: str, metavar: str | None = None) -> Any:
    return _option("The proof", text, metavar)


Text = str | None
Number = float | None
Whole = int | None


def condense(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="A hindcast or buoy file, one row per time")],
    wind: Annotated[str, _column("Mean wind speed, or its components, as in u100,v100")],
    hs: Annotated[str, _column("Significant wave height")],
    tp: Annotated[str, _column("Peak period, or zero-crossing period")],
    period: Annotated[
        Text, _file("Default: as the column's name says", "peak|zero-crossing")
    ] = None,
    wind_height_m: Annotated[Number, _file("Default: as the column's name says")] = None,
    shear_exponent: Annotated[Number, _file("Moves the wind to the hub. Default 0.14")] = None,
    wind_direction: Annotated[Text, _column("Wind direction")] = None,
    wind_convention: Annotated[Text, _file("Coming from (default) or going to", "from|to")] = None,
    wave_direction: Annotated[Text, _column("Wave direction")] = None,
    wave_convention: Annotated[Text, _file("Needed with any wave direction", "from|to")] = None,
    wind_sea_hs: Annotated[Text, _column("Height of the wind sea")] = None,
    wind_sea_tp: Annotated[Text, _column("Period of the wind sea")] = None,
    wind_sea_direction: Annotated[Text, _column("Direction of the wind sea")] = None,
    swell_hs: Annotated[Text, _column("Height of the swell")] = None,
    swell_tp: Annotated[Text, _column("Period of the swell")] = None,
    swell_direction: Annotated[Text, _column("Direction of the swell")] = None,
    decimal: read_flags.Decimal = None,
    encoding: read_flags.Encoding = None,
    sheet: read_flags.Sheet = None,
    wind_bin_m_s: Annotated[Number, _method("Default 2")] = None,
    hs_bin_m: Annotated[Number, _method("Default 0.25")] = None,
    sectors: Annotated[Whole, _method("Default 12")] = None,
    hs_exponent: Annotated[Number, _method("Of the power mean. Default 2")] = None,
    hs_factor: Annotated[Number, _method("Corrects every condensed Hs. Default 1")] = None,
    regression_share: Annotated[
        Number, _method("Of rows that a fit replaces. Default 0.02")
    ] = None,
    regression_degree: Annotated[Whole, _method("Default 2")] = None,
    lower_quantile: Annotated[Number, _method("Of Tp. Default 0.33")] = None,
    upper_quantile: Annotated[Number, _method("Of Tp. Default 0.66")] = None,
    natural_frequency_hz: Annotated[Number, _method("Default: the model's first")] = None,
    frequency_tolerance: Annotated[Number, _method("Half its band. Default 0.05")] = None,
    hub_height_m: Annotated[Number, _method("Default: the wind stays where it is")] = None,
    model: Annotated[Text, _proof("Prove it on this structure", "FILE|iea-15mw")] = None,
    z_m: Annotated[list[float] | None, _proof("Repeatable. Default: sea bed, sea level")] = None,
    wohler_exponent: Annotated[Number, _proof("Default 4")] = None,
    idling_damping: Annotated[Number, _proof("Of critical. Default: the model's")] = None,
    aerodynamic_damping: Annotated[Number, _proof("Added in production. Default 0.06")] = None,
    peak_enhancement: Annotated[Number, _proof("JONSWAP's gamma. Default 3.3")] = None,
    inertia_coefficient: Annotated[Number, _proof("Default 2")] = None,
    drag_coefficient: Annotated[Number, _proof("Default 1")] = None,
    current_m_s: Annotated[Number, _proof("In line with the waves. Default 0")] = None,
    diffraction: Annotated[bool, _proof("MacCamy and Fuchs's correction. Default on")] = True,
    as_json: AsJson = False,
    csv: Annotated[Path | None, typer.Option(help="Write every sea state to this file")] = None,
    plot: PlotFile = None,
) -> None:
    """Condense a hindcast to one sea state per wind speed, and prove it on a structure."""
    from mudline.models.metocean import CondensationSettings, ProofSettings, study_hindcast
    from mudline.service.definitions.kinds import ModelT, validate
    from mudline.service.formats import load_payload
    from mudline.service.intake.hindcasts.hindcast_file import HindcastLayout, read_hindcast

    # The options are named after the definitions' fields, which hold their limits and defaults.
    given = {name: value for name, value in context.params.items() if value is not None}
    given["heights_m"] = z_m or ()

    def chosen(schema: type[ModelT]) -> ModelT:
        return validate(
            schema, {name: given[name] for name in schema.model_fields if name in given}
        )

    layout, settings = chosen(HindcastLayout), chosen(CondensationSettings)
    proof_settings = chosen(ProofSettings)
    if model is None and proof_settings.model_dump() != ProofSettings().model_dump():
        raise InvalidInputError("the options of the proof need --model")
    hindcast, notes = read_hindcast(load_payload(file), layout)
    study = study_hindcast(hindcast, notes, settings, _load_model(model), proof_settings)
    _write_files(study, csv, plot)
    if as_json:
        typer.echo(study.model_dump_json())
    else:
        _print_study(study)


def _load_model(name: str | None) -> "StructureModel | None":
    from mudline.models.structure import StructureModel
    from mudline.service.definitions.built_in import BUILT_IN
    from mudline.service.definitions.kinds import MODEL
    from mudline.service.loads.offline import read_definition

    if name is None:
        return None
    built_in = BUILT_IN.get((MODEL, name))
    return built_in if isinstance(built_in, StructureModel) else read_definition(MODEL, Path(name))


def _write_files(study: "Study", csv: Path | None, plot: Path | None) -> None:
    if csv:
        from mudline.service.studies.sea_states import sea_states_csv

        csv.write_bytes(sea_states_csv(study).encode())
    if plot:
        from mudline.service.studies.sea_state_figure import condensation_figure

        for name in study.seas:
            path = plot if name == "total" else plot.with_stem(f"{plot.stem}-{name}")
            write_plot(path, condensation_figure(study, name))


def _print_study(study: "Study") -> None:
    from mudline.models.metocean.hindcast import SEA_TITLES

    console = plain_console()
    for name, sea in study.seas.items():
        console.print(
            f"{SEA_TITLES[name].capitalize()}: {sea.rows:,} rows, with "
            f"{sea.energy_ratio:.1%} of their wave energy"
        )
        console.print(_table(sea))
        if sea.proof:
            console.print(
                "Right-hand columns: the condensed over the full wave DEL "
                f"(1 Hz, m = {sea.proof[0].wohler_exponent:g}).\n"
            )
    if study.weibull:
        scale, shape = study.weibull.scale_m_s, study.weibull.shape
        height = f" at {study.wind_height_m:g} m" if study.wind_height_m else ""
        console.print(f"Weibull fit{height}: scale {scale:.2f} m/s, shape {shape:.2f}")
    if study.sectors:
        console.print(f"The sectors by {study.sectored_by} are in --json, --csv and --plot.")
    for note in study.notes:
        console.print(f"note: {note}")
    for warning in study.warnings:
        typer.echo(f"warning: {warning}", err=True)


def _table(sea: "StudiedSea") -> "Table":
    from rich import box
    from rich.table import Column, Table

    def ratio(value: float | None) -> str:
        return "" if value is None else f"{value:.2f}"

    headings = ["Wind\nm/s", "Share\n%", "Hs\nm", "Tp\ns"]
    headings += [f"{proof.operation}\n{proof.z_m:g} m" for proof in sea.proof]
    table = Table(*(Column(heading, justify="right") for heading in headings), box=box.SIMPLE_HEAD)
    for row, state in enumerate(sea.omnidirectional):
        table.add_row(
            f"{state.wind_speed_m_s:g}",
            *(f"{value:.2f}" for value in (100 * state.probability, state.hs_m, state.tp_s)),
            *(ratio(proof.by_wind_speed[row].ratio) for proof in sea.proof),
        )
    if sea.proof:
        table.add_row("all", "100.00", "", "", *(ratio(proof.ratio) for proof in sea.proof))
    return table
