"""The proof of a condensation: its wave DELs against those of every hindcast row."""

from typing import Literal

import numpy as np
from pydantic import BaseModel, Field

from mudline.models.arrays import FloatArray
from mudline.models.errors import InvalidInputError
from mudline.models.metocean.bins import Bins
from mudline.models.metocean.condensation import CondensedSea, SeaState, sector_rows
from mudline.models.metocean.hindcast import Hindcast, SeaName
from mudline.models.metocean.settings import CondensationSettings
from mudline.models.metocean.wave_fatigue import WaveLoading, del_table
from mudline.models.structure import Damping, Height, StructureModel

Operation = Literal["idling", "production"]


class ProofSettings(WaveLoading):
    heights_m: tuple[Height, ...] = Field(
        (), max_length=6, description="The nearest nodes; by default the sea bed and sea level"
    )
    idling_damping: float | None = Field(
        None, ge=0.002, le=0.2, description="Of critical, all sources; by default the model's"
    )
    aerodynamic_damping: float = Field(
        0.06, ge=0, le=0.3, description="What the producing rotor adds to the first mode"
    )


class Comparison(BaseModel):
    """1 Hz DELs of the fore-aft moment. A ratio below 1 means that condensing loses load."""

    full_del_nm: float
    condensed_del_nm: float
    ratio: float | None = Field(description="Condensed over full; null where the sea is calm")


class WindComparison(Comparison):
    wind_speed_m_s: float
    probability: float


class SectorComparison(Comparison):
    from_deg: float
    probability: float


class Proof(Comparison):
    """The omnidirectional states at one height, in one kind of operation."""

    operation: Operation
    z_m: float
    wohler_exponent: float
    del_reference_hz: float = Field(1, description="The rate of cycles that the DELs refer to")
    by_wind_speed: list[WindComparison]
    by_sector: list[SectorComparison]


def _nodes(model: StructureModel, heights_m: tuple[float, ...]) -> tuple[int, ...]:
    for z_m in heights_m:
        if not model.contains(z_m):
            raise InvalidInputError(f"the proof {model.outside_message(z_m)}")
    heights_m = heights_m or (model.mudline_z_m or 0.0, 0.0)
    return tuple(sorted({int(abs(model.node_z_m - z_m).argmin()) for z_m in heights_m}))


def _compared(full_nm: float, condensed_nm: float) -> dict[str, float | None]:
    ratio = condensed_nm / full_nm if full_nm > 0 else None
    return {"full_del_nm": full_nm, "condensed_del_nm": condensed_nm, "ratio": ratio}


def _hs_and_tp(states: list[SeaState]) -> FloatArray:
    return np.array([(state.hs_m, state.tp_s) for state in states]).T


def prove(
    hindcast: Hindcast,
    name: SeaName,
    condensed: CondensedSea,
    condensation: CondensationSettings,
    model: StructureModel,
    settings: ProofSettings,
) -> list[Proof]:
    """One proof per operation and height. Waves come from ahead, in every sector."""
    usable, sea = hindcast.usable_rows(name), hindcast.seas[name]
    wind = Bins.of(hindcast.wind_speed_m_s[usable], condensation.wind_bin_m_s)
    sectors = [rows[usable] for rows in sector_rows(hindcast, name, condensation.sectors).values()]
    nodes, exponent = _nodes(model, settings.heights_m), settings.wohler_exponent

    def overall(
        full_nm: FloatArray, condensed_nm: FloatArray, states: list[SeaState]
    ) -> dict[str, float | None]:
        condensed_mean = np.average(condensed_nm**exponent, weights=[each.rows for each in states])
        full_mean = np.mean(full_nm**exponent)
        return _compared(full_mean ** (1 / exponent), condensed_mean ** (1 / exponent))

    rotor: dict[Operation, float] = {"idling": 0.0, "production": settings.aerodynamic_damping}
    proofs = []
    for operation, fore_aft in rotor.items():
        table = del_table(model, nodes, Damping(settings.idling_damping, fore_aft), settings)
        of_rows = table.dels_nm(sea.hs_m[usable], sea.tp_s[usable])
        of_states = table.dels_nm(*_hs_and_tp(condensed.omnidirectional))
        of_sectors = [table.dels_nm(*_hs_and_tp(sector.states)) for sector in condensed.sectors]
        for place, node in enumerate(nodes):
            per_bin = wind.power_mean(of_rows[place], exponent), of_states[place]
            by_wind_speed = [
                state.model_dump() | _compared(full_nm, condensed_nm)
                for state, full_nm, condensed_nm in zip(
                    condensed.omnidirectional, *per_bin, strict=True
                )
            ]
            by_sector = [
                {"from_deg": sector.from_deg, "probability": sector.probability}
                | overall(of_rows[place, rows], dels_nm[place], sector.states)
                for sector, rows, dels_nm in zip(
                    condensed.sectors, sectors, of_sectors, strict=True
                )
            ]
            proof = {
                "operation": operation,
                "z_m": model.node_z_m[node],
                "wohler_exponent": exponent,
                "by_wind_speed": by_wind_speed,
                "by_sector": by_sector,
                **overall(of_rows[place], of_states[place], condensed.omnidirectional),
            }
            proofs.append(Proof.model_validate(proof))
    return proofs
