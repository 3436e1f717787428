"""The Python client. It needs only httpx, and imports nothing else of Mudline."""

from mudline.api.client.connection import ServiceError
from mudline.api.client.routes import Client

__all__ = ["Client", "ServiceError"]
