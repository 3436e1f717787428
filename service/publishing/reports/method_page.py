"""The method and its limits, as every report states them."""

from collections.abc import Sequence

from mudline.service.publishing.reports.document import Block, Bullets, Heading, Paragraph

_STEPS = {
    "Virtual sensing.": (
        "Each record passes quality checks. A beam model of the tower, the monopile and the soil "
        "then turns its few measured motions into bending moments at every height, by multi-band "
        "modal expansion [1] or from the loads at the tower top and the waves."
    ),
    "Measured damage.": (
        "The bending stress at points fixed to the steel is rainflow counted (ASTM E1049, "
        "unbinned, peak to peak). The records' residues are joined in time order, so cycles longer "
        "than a record count too. Damage is the Palmgren-Miner sum on the point's S-N curve, after "
        "the stress concentration and thickness factors."
    ),
    "Inferred damage.": (
        "The loads of the rotor and the waves are learnt from turbines with sensors, by state, "
        "wind, turbulence and sea. They are carried through a turbine's own model in the "
        "conditions of its own SCADA, whose 10-minute means also give the long cycles."
    ),
    "Filled damage.": (
        "The records are binned by operating state and wind speed (2 m/s), which gives each bin a "
        "damage rate. Unmonitored time with SCADA is inferred from the recorded loads in like "
        "conditions or, with few records, takes the rate of its bin. Other time takes the "
        "long-term mean rate. Cycles that span records go on at their measured rate. An "
        "idling or locked bin with no record takes the model's response to waves. Each period has "
        "the curves, the corrosion and the model of its own time."
    ),
    "Forecast.": (
        "The annual damage weights each bin's rate by its long-term probability [1]. The remaining "
        "life is the time until measured, filled and forecast damage reach the allowed damage, "
        "which is 1 divided by the design fatigue factor. The life falls short of p5 with a "
        "probability of 5 %, and likewise for p50 and p95."
    ),
    "Against the design.": (
        "The design damage to date is the stated design damage, spread evenly over the design "
        "life. The extension is the time from the end of the design life until the allowed damage "
        "is reached. It speaks of the support structure's fatigue alone."
    ),
    "Probability of failure.": (
        "The limit state compares the Miner sum with its uncertain value at failure [2], averaged "
        "over the resampled forecasts."
    ),
}
_LIMITS = (
    "Only bending stress is counted. Pile driving, transport and local effects enter only "
    "through the S-N curves and factors that the operator chose, and corrosion only as stated.",
    "The accuracy of the virtual sensing has been validated on simulations only. Its error on "
    "this structure is known only where strain gauges check it. Multi-band expansion is least "
    "accurate near the tower top [1].",
)
_REFERENCES = (
    "[1] Pedersen, Rinker, Alcover and Høgsberg (2026), Wind Energy Science 11, 2053-2091, "
    "doi:10.5194/wes-11-2053-2026, equations 1 to 3, 28 and 29 and appendix A.",
    "[2] Kelma (2023), Probabilistic design of support structures for offshore wind turbines by "
    "means of non-Gaussian spectral analysis, Leibniz Universität Hannover, section 6.1.4.",
)


def method_blocks(assumptions: Sequence[str]) -> list[Block]:
    return [
        Heading("Method"),
        *(Paragraph(text, lead) for lead, text in _STEPS.items()),
        Heading("Assumptions and limits"),
        Bullets([*assumptions, *_LIMITS]),
        Heading("References"),
        *map(Paragraph, _REFERENCES),
    ]
