"""A whole condensation study: every sea, its proof if there is a structure, and what to doubt."""

from pydantic import Field

from mudline.models.errors import InvalidInputError
from mudline.models.lifetime.site import Weibull
from mudline.models.metocean.condensation import CondensedSea, condense_sea
from mudline.models.metocean.hindcast import (
    SEA_TITLES,
    Hindcast,
    SeaName,
    fit_weibull,
    strong_wind_misalignment_deg,
)
from mudline.models.metocean.proof import Proof, ProofSettings, prove
from mudline.models.metocean.settings import CondensationSettings
from mudline.models.structure import StructureModel, assemble, natural_modes

_ENERGY_TOLERANCE = 0.05
_DEL_TOLERANCE = 0.05
_LEFT_OUT_TOLERANCE = 0.02
_SUSPECT_MISALIGNMENT_DEG = 120


class StudiedSea(CondensedSea):
    proof: list[Proof] = Field(description="Empty without a structure")


class Study(StudiedSea):
    """The total sea, with the wind sea and the swell apart where the hindcast has them."""

    wind_sea: StudiedSea | None = None
    swell: StudiedSea | None = None
    wind_height_m: float | None
    weibull: Weibull | None
    settings: CondensationSettings
    period_band_s: tuple[float, float] | None
    notes: list[str] = Field(description="How the file was read")
    warnings: list[str]

    @property
    def seas(self) -> dict[SeaName, StudiedSea]:
        seas: dict[SeaName, StudiedSea | None]
        seas = {"total": self, "wind_sea": self.wind_sea, "swell": self.swell}
        return {name: sea for name, sea in seas.items() if sea}

    def sea(self, name: SeaName) -> StudiedSea:
        if name not in self.seas:
            raise InvalidInputError(f"the hindcast has no columns for the {SEA_TITLES[name]}")
        return self.seas[name]


def study_hindcast(
    hindcast: Hindcast,
    notes: list[str],
    settings: CondensationSettings,
    model: StructureModel | None,
    proof_settings: ProofSettings,
) -> Study:
    if model and settings.natural_frequency_hz is None:
        first = next(mode for mode in natural_modes(assemble(model)) if mode.kind == "FA")
        settings = settings.model_copy(update={"natural_frequency_hz": first.frequency_hz})
    if settings.hub_height_m is not None:
        hindcast = hindcast.at_height(settings.hub_height_m)
    seas: dict[str, StudiedSea] = {}
    warnings = direction_warnings(hindcast)
    for name in hindcast.seas:
        condensed = condense_sea(hindcast, name, settings)
        proof = prove(hindcast, name, condensed, settings, model, proof_settings) if model else []
        seas[name] = StudiedSea(**dict(condensed), proof=proof)
        warnings += _accuracy_warnings(SEA_TITLES[name], seas[name], settings)
        warnings += _coverage_warnings(hindcast, name, condensed)
    return Study(
        **dict(seas["total"]),
        wind_sea=seas.get("wind_sea"),
        swell=seas.get("swell"),
        wind_height_m=hindcast.wind_height_m,
        weibull=fit_weibull(hindcast.wind_speed_m_s),
        settings=settings,
        period_band_s=settings.period_band_s,
        notes=notes,
        warnings=warnings,
    )


def direction_warnings(hindcast: Hindcast) -> list[str]:
    wind_driven: tuple[SeaName, ...] = ("wind_sea", "total")
    for name in wind_driven:
        angle = strong_wind_misalignment_deg(hindcast, name) if name in hindcast.seas else None
        if angle is not None and angle > _SUSPECT_MISALIGNMENT_DEG:
            return [
                f"in strong wind the waves come from {angle:.0f}° off the wind: "
                "one of the two direction conventions is probably the other way round"
            ]
    return []


def _accuracy_warnings(name: str, sea: StudiedSea, settings: CondensationSettings) -> list[str]:
    warnings = []
    meant_to_keep_energy = settings.hs_exponent == 2 and settings.hs_factor == 1
    if meant_to_keep_energy and abs(sea.energy_ratio - 1) > _ENERGY_TOLERANCE:
        warnings.append(f"{name}: the states hold {sea.energy_ratio:.0%} of the wave energy")
    lowest = min((proof.ratio for proof in sea.proof if proof.ratio), default=1.0)
    if lowest < 1 - _DEL_TOLERANCE:
        warnings.append(
            f"{name}: the states give as little as {lowest:.0%} of the hindcast's wave DEL; "
            f"an Hs factor of {settings.hs_factor / lowest:.2f} would make that up"
        )
    return warnings


def _coverage_warnings(hindcast: Hindcast, name: SeaName, sea: CondensedSea) -> list[str]:
    """Where the probabilities are not shares of the time, as a load-case list takes them."""
    warnings = []
    present = sea.rows / hindcast.usable_rows("total").sum()
    if present < 1 - _LEFT_OUT_TOLERANCE:
        warnings.append(
            f"{SEA_TITLES[name]}: it has only {present:.0%} as many rows as the total sea, and its "
            "probabilities are shares of those; where there is none, give a height of 0"
        )
    directed = sum(sector.probability for sector in sea.sectors)
    if sea.sectors and directed < 1 - _LEFT_OUT_TOLERANCE:
        warnings.append(
            f"{SEA_TITLES[name]}: only {directed:.0%} of the rows have a direction, "
            "so the sectors' probabilities add up to no more"
        )
    return warnings
