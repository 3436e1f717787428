"""The entry point: finds the commands and turns expected failures into one-line messages."""

import os
import pkgutil
import sys
from importlib import import_module

import typer

from mudline.cli import commands
from mudline.models.errors import InvalidInputError
from mudline.service.runtime.allocator import keep_freed_memory
from mudline.service.runtime.errors import ConflictError, NotFoundError, UnavailableError

_THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def mudline() -> None:
        """Virtual sensing and fatigue monitoring for offshore wind turbines."""

    for module in pkgutil.iter_modules(commands.__path__):
        import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def main() -> None:
    # The matrices are small and the parallelism is across processes, so BLAS threads only contend.
    for setting in _THREAD_SETTINGS:
        os.environ.setdefault(setting, "1")
    keep_freed_memory()
    try:
        build_app()(prog_name="mudline")
    except (InvalidInputError, NotFoundError, ConflictError, UnavailableError, OSError) as error:
        typer.echo(f"error: {_describe(error)}", err=True)
        sys.exit(1)


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(error)
