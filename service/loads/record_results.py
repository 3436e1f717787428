"""What the analysis of a record tells its user."""

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, Field

from mudline.models.conditions import Conditions
from mudline.models.expansion import EstimatorName
from mudline.models.foundation import FoundationReading
from mudline.models.modal import IdentifiedMode
from mudline.models.quality import QualityFlag
from mudline.service.definitions.setup import Revisions
from mudline.service.intake.records.stored import Status
from mudline.service.loads.locations import Critical, LocationLoads

YawSource = Literal["channel", "conditions", "assumed"]


class RecordSpot(LocationLoads):
    del_fa_interval_nm: tuple[float, float] | None = Field(None, description="90 % interval")
    del_ss_interval_nm: tuple[float, float] | None = Field(None, description="90 % interval")
    observed: bool | None = Field(None, description="False where the sensors cannot see it")


class RecordLocations(BaseModel):
    sections: list[RecordSpot] = Field([], description="One per node, from the toe up")
    welds: list[RecordSpot] = []


class ReferenceCheck(BaseModel):
    """A sensor that was left out of the estimate, against what was predicted for it.

    The moments and strains of a sensor of motion are those that its reading implies at its height.
    """

    channel: str
    unit: str | None = Field(None, description="The sensor's, and that of the next two")
    predicted_del: float | None = None
    measured_del: float | None = None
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
    caveats: list[str] = Field([], description="Known reasons why the damage is wrong")
    judged_by_conditions: bool = Field(
        False, description="It shows so little motion that the wind and the state decide its flags"
    )
    modes: list[IdentifiedMode] = Field([], description="The bending modes that it shows clearly")
    foundation: FoundationReading | None = None
    references: list[ReferenceCheck] = []
    revisions: Revisions | None = None
    software_version: str | None = None
    method_version: int | None = Field(None, description="Rises when the numerics change results")
    stress_spread: str | None = None  # the sections' intervals, packed for the totals


class RecordSummary(Findings):
    stress_spread: str | None = Field(None, exclude=True)
    id: str
    start: datetime | None
    duration_s: float
    sample_rate_hz: float
    del_reference_hz: float = Field(1, description="The rate of cycles that DEL and DES refer to")
    status: Status
    reason: str | None = Field(None, description="Why it was rejected or failed")
    degraded: bool = Field(False, description="Analysed without some of its sensors")
    outdated: bool = Field(False, description="Waiting to be reprocessed")
    pruned: bool = Field(False, description="Its file is gone, so it cannot be reprocessed")
    conditions: Conditions


class RecordResult(RecordLocations, RecordSummary):
    pass
