"""What a calibration could not tell, and signs that it should not be trusted, in plain words."""

from collections.abc import Iterator, Sequence

from mudline.models.calibration.estimation import Posterior
from mudline.models.calibration.parameters import (
    STRUCTURE_PRIORS,
    YAW,
    parameter_name,
    split_name,
)
from mudline.models.calibration.steady import FEWEST_RECORDS
from mudline.models.expansion import Sensor

STRUCTURE_WORDS = {
    "soil": "the soil's stiffness",
    "tower_wall": "the tower's wall thickness",
    "pile_wall": "the pile's wall thickness",
    "rna_mass": "the mass of the rotor and nacelle",
    "point_masses": "the point masses",
    "added_mass": "the water's added mass",
}

# The share of its prior's spread below which the records are said to determine a parameter.
_NARROWED_TO = 0.6
# A beam explains a sound installation to about a tenth of this share of the motion.
_POOR_MISFIT = 0.05
_FAR_OVER_PRIOR = 3.5
_RANGE_WORDS = {
    "slow": "below the waves",
    "resonance": "at the first mode",
    "fast": "above the waves",
}


def is_determined(posterior: Posterior, name: str) -> bool:
    return posterior.uncertainty.spread(name) < _NARROWED_TO * posterior.prior.spread(name)


def what_is_untold(sensors: Sequence[Sensor], posterior: Posterior) -> list[str]:
    if not posterior.selection.used:
        return ["There are no readings to calibrate from, so everything stays as drawn."]
    used = [sensors[row] for row in posterior.selection.rows]
    return [
        *_of_structure(posterior),
        *_of_gains_and_headings(sensors, used, posterior),
        *_of_zeros_and_clocks(used, posterior),
    ]


def misfit_warnings(posterior: Posterior) -> list[str]:
    warnings = [
        f"Even calibrated, the model leaves {share:.0%} of the motion {_RANGE_WORDS[regime]} "
        "unexplained. Check the sensors' heights, units and axes, and the model, before adopting."
        for regime, share in posterior.misfits.items()
        if share > _POOR_MISFIT
    ]
    far = [
        STRUCTURE_WORDS.get(name) or " of ".join(filter(None, split_name(f"the {name}")))
        for name in posterior.prior.names
        if abs(posterior.corrections[name]) > _FAR_OVER_PRIOR * posterior.prior.spread(name)
    ]
    if far:
        warnings.append(
            f"Far more than an ordinary error was found in {_listed(far)}. Check the definition."
        )
    return warnings


def _of_structure(posterior: Posterior) -> Iterator[str]:
    names = [name for name in posterior.prior.names if name in STRUCTURE_PRIORS]
    if "soil" not in names:
        yield "The model has no soil to scale, so the soil factor is 1."
    elif not is_determined(posterior, "soil"):
        yield (
            "These records say little of the soil, as a stiffer soil and a lighter rotor raise the "
            "first frequency alike. Telling them apart takes sensors at three heights."
        )
    elif not posterior.corrections["soil"]:
        yield "The records cannot tell the soil from the drawing's, so that is kept."
    others = [STRUCTURE_WORDS[n] for n in names if n != "soil" and not is_determined(posterior, n)]
    if others:
        yield f"The records hardly narrow {_listed(others)}, so the drawing's tolerance remains."
    if not posterior.frequencies.labels:
        yield "No natural frequency showed clearly, so none was used."


def _of_gains_and_headings(
    sensors: Sequence[Sensor], used: Sequence[Sensor], posterior: Posterior
) -> Iterator[str]:
    yield (
        "A gain error that all channels share leaves no trace in the records, and neither does a "
        "turn of all sensors together with the yaw. Both remain in the intervals."
    )
    if len(used) <= 2:
        yield "So few channels cannot be compared with each other, so they keep their gains."
    if references := [sensor.channel for sensor in sensors if sensor.reference]:
        yield f"References stay as declared, to be an independent check: {_listed(references)}."
    if left_out := [each.channel for each in sensors if each.estimates and each not in used]:
        yield f"Too few records have usable readings from {_listed(left_out)}."
    if posterior.uncertainty.spread(YAW) > 0.98 * posterior.prior.spread(YAW):
        yield (
            "The yaw's offset needs records in production with a known yaw, from sensors on the "
            "tower that read steady loads."
        )


def _of_zeros_and_clocks(used: Sequence[Sensor], posterior: Posterior) -> Iterator[str]:
    def lacking(quantity: str, among: Sequence[Sensor]) -> str:
        names = {parameter_name(quantity, sensor.channel): sensor.channel for sensor in among}
        return _listed([names[name] for name in names if name not in posterior.estimates])

    steady = [sensor for sensor in used if sensor.gives_steady_load]
    if channels := lacking("zero", steady):
        yield (
            f"The zeros of {channels} cannot be told from the steady load. That takes at least "
            f"{FEWEST_RECORDS} records with a known yaw, from well-spread directions."
        )
    if channels := lacking("drift", steady):
        yield (
            f"The drift of {channels} with temperature takes at least {FEWEST_RECORDS} records "
            "with `temperature_c`, several degrees apart."
        )
    if channels := lacking("clock", used):
        yield f"The clocks of {channels} cannot be compared with any other."


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
