"""Mudline: virtual sensing and fatigue monitoring for offshore wind turbines.

`Client` and `ServiceError` are the public names. They load on first use, to keep this import light.
"""

from typing import TYPE_CHECKING

__all__ = ["Client", "ServiceError"]

if TYPE_CHECKING:
    from mudline.api.client import Client, ServiceError
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'mudline' has no attribute {name!r}")
        from mudline.api import client

        return getattr(client, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
