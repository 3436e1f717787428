"""`mudline import-model`: a model from a windIO turbine file."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from mudline.models.errors import InvalidInputError


def register(app: typer.Typer) -> None:
    app.command("import-model")(import_model)


def import_model(
    file: Annotated[Path, typer.Argument(help="A turbine in the windIO 2 schema.")],
    clamped: Annotated[
        bool, typer.Option("--clamped", help="Fix the pile at the seabed, for want of soil.")
    ] = False,
    water_depth: Annotated[
        float | None, typer.Option(min=0.1, max=500, help="In m, if the file does not state it.")
    ] = None,
) -> None:
    """Print a model, ready to PUT, from a windIO turbine file."""
    from mudline.models.structure import assemble
    from mudline.models.structure.drawing import Drawing
    from mudline.service.definitions.kinds import validate
    from mudline.service.definitions.windio import import_windio

    try:
        imported = import_windio(file.read_bytes(), clamped, water_depth)
        # Held at the toe for this check only, since the soil may be still to come.
        assemble(validate(Drawing, imported.document | {"clamped_toe": True}).model())
    except InvalidInputError as error:
        raise InvalidInputError(f"{file}: {error}") from None
    typer.echo(_as_json(imported.document))
    for note in imported.notes:
        typer.echo(f"note: {note}", err=True)


def _as_json(document: dict[str, Any]) -> str:
    """With a line for each field and each element, to be read and edited."""
    fields = {name: json.dumps(value) for name, value in document.items()}
    cans = ",\n".join(f"    {json.dumps(can)}" for can in document["elements"])
    fields["elements"] = f"[\n{cans}\n  ]"
    return "{\n" + ",\n".join(f'  "{name}": {text}' for name, text in fields.items()) + "\n}"
