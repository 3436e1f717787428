"""What the turbine and the weather were doing during a record."""

from typing import Literal, get_args

from pydantic import Field

from mudline.models.definition import Definition

State = Literal["production", "idling", "locked", "startup", "shutdown", "fault"]
STATES: tuple[State, ...] = get_args(State)


class Conditions(Definition):
    """Means over one record or one SCADA interval; None is unknown."""

    wind_speed_m_s: float | None = Field(None, ge=0, le=100)
    yaw_deg: float | None = Field(None, ge=-1080, le=1080)
    state: State | None = None
    hs_m: float | None = Field(None, ge=0, le=30)
    tp_s: float | None = Field(None, ge=1, le=30)
    water_level_m: float | None = Field(None, ge=-15, le=15, description="Above mean sea level")
    temperature_c: float | None = Field(None, ge=-60, le=70)
    wind_std_m_s: float | None = Field(
        None, ge=0, le=20, description="The standard deviation of the wind speed"
    )
    rotor_speed_rpm: float | None = Field(None, ge=-5, le=60)
    pitch_deg: float | None = Field(None, ge=-20, le=120, description="Of the blades")
    wave_direction_deg: float | None = Field(
        None, ge=-360, le=720, description="The compass direction that the waves come from"
    )

    def filled_from(self, fallback: "Conditions") -> "Conditions":
        """These conditions, with `fallback` supplying whatever they lack."""
        return fallback.model_copy(update=self.model_dump(exclude_none=True))
