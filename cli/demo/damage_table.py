"""The farm's damage and remaining life, for the terminal."""

from typing import Any


def summary_lines(fleet: list[dict[str, Any]]) -> list[str]:
    lines = [
        "Simulated data, not measurements. The shortest life comes first.",
        "",
        "Turbine  Loads     Life used  Years left (p5 to p95)",
    ]
    for entry in fleet:
        left = entry["remaining_life_years"]
        years = f"{left['p50']:.0f} ({left['p5']:.0f} to {left['p95']:.0f})"
        used = f"{100 * entry['allowed_damage_used']:.1f} %"
        lines.append(
            f"{entry['id']:9}{entry['source']:10}{used:>9}  {years:18}{entry['description']}"
        )
    alarms = [alarm for entry in fleet for alarm in entry["alarms"]]
    return [
        *lines,
        "",
        *(f"Alarm on {alarm['turbine']}: {alarm['detail']}" for alarm in alarms),
        "",
        "A real turbine with sensors sends 144 records a day. These have sent a few, scattered",
        "over a year, so the intervals are wide and their forecasts warn of too little data.",
    ]
