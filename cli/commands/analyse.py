"""`mudline analyse`: records' results with no server."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mudline.cli.options import AsJson, BandsFile, ModelFile, SampleRate, TurbineFile
from mudline.cli.read_flags import with_read_flags
from mudline.cli.terminal import plain_console
from mudline.models.errors import InvalidInputError

if TYPE_CHECKING:
    from mudline.service.definitions.setup import Setup
    from mudline.service.formats import ReadOptions
    from mudline.service.loads.record_results import RecordResult


def register(app: typer.Typer) -> None:
    app.command()(with_read_flags(analyse))


def analyse(
    files: Annotated[list[Path], typer.Argument(help="Records, in any format.")],
    turbine: TurbineFile,
    model: ModelFile = None,
    bands: BandsFile = None,
    welds: Annotated[
        Path | None, typer.Option(help="A CSV file or workbook that replaces the turbine's welds.")
    ] = None,
    as_json: AsJson = False,
    yaw: Annotated[float | None, typer.Option(help="Where the rotor faces, in degrees.")] = None,
    tp: Annotated[float | None, typer.Option(help="The waves' peak period in s.")] = None,
    hs: Annotated[float | None, typer.Option(help="The significant wave height in m.")] = None,
    wave_direction: Annotated[
        float | None, typer.Option(help="Where the waves come from, in degrees.")
    ] = None,
    water_level: Annotated[
        float | None, typer.Option(help="The water level above mean sea level in m.")
    ] = None,
    wind_speed: Annotated[float | None, typer.Option(help="At the hub, in m/s.")] = None,
    state: Annotated[str | None, typer.Option(help="Such as production or idling.")] = None,
    rotor_speed: Annotated[float | None, typer.Option(help="In rpm.")] = None,
    temperature: Annotated[float | None, typer.Option(help="In °C.")] = None,
    sample_rate: SampleRate = None,
    *,
    options: "ReadOptions",
) -> None:
    """Analyse record files with no server. A file that cannot be read does not stop the rest."""
    import json

    from rich.progress import Progress

    from mudline.service.definitions.kinds import validate
    from mudline.service.intake.records.channels import Submission
    from mudline.service.loads.offline import analyse_file, load_setup

    conditions = {
        "yaw_deg": yaw,
        "tp_s": tp,
        "hs_m": hs,
        "wave_direction_deg": wave_direction,
        "water_level_m": water_level,
        "wind_speed_m_s": wind_speed,
        "state": state,
        "rotor_speed_rpm": rotor_speed,
        "temperature_c": temperature,
    }
    stated = {"conditions": conditions, "sample_rate_hz": sample_rate}
    setup = load_setup(turbine, model, bands)
    if welds:
        setup = _with_welds(setup, welds)
    submission = validate(Submission, {**stated, "options": options})
    submission = submission.in_zone(setup.turbine.time_zone)
    failures = 0
    messages = plain_console(stderr=True)
    with Progress(
        console=messages,
        transient=True,
        redirect_stdout=plain_console().is_terminal,
        disable=not messages.is_terminal,
    ) as progress:
        for path in progress.track(files, description="Analysing"):
            try:
                result = analyse_file(path, setup, submission)
            except (InvalidInputError, OSError) as error:
                failures += 1
                reason = getattr(error, "strerror", None) or str(error)
                messages.print(f"error: {path}: {reason}")
                if as_json:
                    print(json.dumps({"id": path.name, "status": "failed", "reason": reason}))
                continue
            print(result.model_dump_json(ensure_ascii=True) if as_json else _as_text(result))
    raise typer.Exit(1 if failures else 0)


def _with_welds(setup: "Setup", path: Path) -> "Setup":
    from mudline.service.definitions.weld_table import read_welds

    try:
        table = read_welds(path.read_bytes())
        setup = setup.changed(turbine=table.put_into(setup.turbine))
        _ = setup.plan
    except InvalidInputError as error:
        raise InvalidInputError(f"{path}: {error}") from None
    if table.ignored_columns:
        ignored = ", ".join(table.ignored_columns)
        plain_console(stderr=True).print(f"{path}: these columns are not used: {ignored}")
    return setup


def _as_text(result: "RecordResult") -> str:
    lines = [
        f"{result.id}: {result.status}, {result.duration_s:g} s at {result.sample_rate_hz:g} Hz"
    ]
    lines += filter(None, [result.reason, *result.notes, *result.caveats])
    if result.yaw_source == "assumed":
        lines.append("the yaw is taken as 0, which may mix up fore-aft and side-side; give --yaw")
    lines += [
        f"flag on {flag.channel or 'the record'}: {flag.detail} ({flag.action})"
        for flag in result.flags
    ]
    if result.sections:
        lines.append(f"1 Hz equivalent ranges for m = {result.wohler_exponent:g}")
        lines.append("    z m  DEL FA MNm  DEL SS MNm  DES FA MPa  DES SS MPa     damage")
    for location in (*result.sections, *result.welds):
        remark = location.name or ("not seen by the sensors" if location.observed is False else "")
        damage = f"{location.damage:11.2e}  {remark}".rstrip()
        lines.append(
            f"{location.z_m:7.1f}{location.del_fa_nm / 1e6:12.3f}{location.del_ss_nm / 1e6:12.3f}"
            f"{location.des_fa_mpa:12.3f}{location.des_ss_mpa:12.3f}{damage}"
        )
    return "\n".join(lines) + "\n"
