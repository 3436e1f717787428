"""Settings, from `MUDLINE_*` environment variables and the command's flags."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

from pydantic import Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from mudline.models.errors import InvalidInputError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="MUDLINE_", env_ignore_empty=True, frozen=True)

    data: Path = Path("mudline-data")
    database_url: str | None = None
    store_url: str | None = None
    redis_url: str | None = None
    max_backlog: int = Field(50_000, ge=1)
    lease_s: float = Field(15.0, gt=0)
    job_time_limit_s: float = Field(900.0, gt=0)
    lock_timeout_s: float = Field(5.0, ge=0.01, le=50)
    webhook_hosts: str = "localhost,127.0.0.1"
    smtp_url: SecretStr | None = None
    mail_from: str | None = None
    silence_hours: float = Field(24.0, gt=0, le=100_000)
    log_level: str = Field("INFO", pattern="(?i)^(debug|info|warning|error)$")

    @property
    def sqlite_file(self) -> Path:
        return self.data.resolve() / "mudline.db"

    @property
    def resolved_database_url(self) -> str:
        return self.database_url or f"sqlite:///{quote(str(self.sqlite_file))}"

    @property
    def resolved_store_url(self) -> str:
        return self.store_url or (self.data.resolve() / "store").as_uri()


def load_settings(**flags: Any) -> Settings:
    """The environment's settings, overridden by the flags that were given."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        first = error.errors()[0]
        name = f"MUDLINE_{str(first['loc'][0]).upper()}"
        raise InvalidInputError(f"{name}: {first['msg']}") from None
