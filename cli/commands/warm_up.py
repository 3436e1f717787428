"""`mudline warm-up`."""

import typer


def register(app: typer.Typer) -> None:
    app.command("warm-up")(warm_up)


def warm_up() -> None:
    """Compile the numerical kernels now, so that the first record need not wait for it."""
    from mudline.service.loads.warm_up import compile_kernels

    compile_kernels()
    typer.echo("The kernels are compiled and cached.")
