"""What the quality checks found, and what was done about it."""

from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

FlagKind = Literal[
    "dropout",
    "flat_line",
    "clipping",
    "spike",
    "jump",
    "implausible_level",
    "disagreement",
    "swapped_axes",
    "wrong_scale",
    "tilt",
    "offset",
    "no_tilt",
]
FlagAction = Literal["kept", "repaired", "excluded", "rejected"]
Remedy = Literal["keep", "repair", "exclude_or_keep", "exclude", "reject"]


class QualityFlag(BaseModel):
    """One fault in one record."""

    model_config = ConfigDict(frozen=True)

    channel: str | None = Field(description="None where the fault is the whole record's.")
    kind: FlagKind
    detail: str
    action: FlagAction = Field(
        description="`kept`: used as it came. `repaired`: used after correction. `excluded`: "
        "the channel was left out. `rejected`: the fault keeps the record out of the totals."
    )


@dataclass(frozen=True)
class Finding:
    """A fault and the remedy it calls for; whether a channel can be spared is settled later."""

    row: int | None
    kind: FlagKind
    detail: str
    remedy: Remedy
