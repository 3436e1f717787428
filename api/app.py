"""The application factory."""

import pkgutil
from collections.abc import Callable
from importlib import import_module

from fastapi import Depends, FastAPI
from fastapi_offline import FastAPIOffline

from mudline.api import routers
from mudline.api.access import API_PAGE, authorise
from mudline.api.openapi import DESCRIPTION, complete_document
from mudline.api.prefix import UnderPrefix
from mudline.api.problems import answer_with_problems
from mudline.api.strict_query import refuse_unknown_parameters
from mudline.api.tracing import Tracing
from mudline.service.runtime.context import Service
from mudline.service.runtime.version import SOFTWARE_VERSION

# The OpenAPI page lists these first, in the order in which a new user needs them.
_FIRST_TAGS = (
    "turbines",
    "records",
    "damage",
    "lifetime",
    "reports",
    "models",
    "band configurations",
)


def create_app(
    service: Service,
    may_be_keyless: bool = False,
    is_stopping: Callable[[], bool] = lambda: False,
    root_path: str = "",
) -> FastAPI:
    """`may_be_keyless` is only for a server that is bound to loopback."""
    app = FastAPIOffline(
        title="Mudline",
        version=SOFTWARE_VERSION,
        description=DESCRIPTION,
        openapi_tags=[{"name": name} for name in _FIRST_TAGS],
        docs_url=API_PAGE,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None, "defaultModelsExpandDepth": 0},
        separate_input_output_schemas=False,
        dependencies=[Depends(authorise), Depends(refuse_unknown_parameters)],
    )
    app.state.service = service
    app.state.may_be_keyless = may_be_keyless
    app.state.is_stopping = is_stopping
    for module in pkgutil.iter_modules(routers.__path__):
        app.include_router(import_module(f"{routers.__name__}.{module.name}").router)
    answer_with_problems(app)
    complete_document(app)
    app.add_middleware(UnderPrefix, stated=root_path)
    app.add_middleware(Tracing)
    return app
