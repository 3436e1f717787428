"""What the analysis of a record tells its user."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from models.conditions import Conditions
from models.expansion import EstimatorName
from models.foundation import FoundationReading
from models.quality import QualityFlag
from service.damage.spots import Critical, SpotLoads
from service.definitions.setup import Revisions

Status = Literal["queued", "done", "rejected", "failed"]
YawSource = Literal["channel", "conditions", "assumed"]


class RecordSpot(SpotLoads):
    del_fa_interval_nm: tuple[float, float] | None = Field(None, description="90 % interval")
    del_ss_interval_nm: tuple[float, float] | None = Field(None, description="90 % interval")
    observed: bool | None = Field(None, description="False where the sensors cannot see it")


class RecordSpots(BaseModel):
    sections: list[RecordSpot] = Field([], description="One per node, from the toe up")
    welds: list[RecordSpot] = []


class ReferenceCheck(BaseModel):
    """A strain gauge that was left out of the estimate, against what was predicted for it."""

    channel: str
    predicted_del_microstrain: float
    measured_del_microstrain: float
    predicted_del_nm: float
    measured_del_nm: float
    predicted_over_measured: float | None


class Findings(BaseModel):
    """The small part of a result."""

    estimator: EstimatorName | None = None
    wohler_exponent: float | None = None
    yaw_source: YawSource | None = None
    critical: Critical | None = None
    flags: list[QualityFlag] = []
    excluded_channels: list[str] = []
    notes: list[str] = Field([], description="What reading the file changed")
    caveats: list[str] = Field([], description="Known reasons why the damage is too low")
    foundation: FoundationReading | None = None
    references: list[ReferenceCheck] = []
    revisions: Revisions | None = None
    software_version: str | None = None


class RecordSummary(Findings):
    id: str
    start: datetime | None
    duration_s: float
    sample_rate_hz: float
    status: Status
    reason: str | None = Field(None, description="Why it was rejected or failed")
    degraded: bool = Field(False, description="Analysed without some of its sensors")
    outdated: bool = Field(False, description="Waiting to be reprocessed")
    conditions: Conditions


class RecordResult(RecordSpots, RecordSummary):
    pass
