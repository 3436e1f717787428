"""The farm's damage and remaining life, for the terminal."""

from typing import Any


def summary_lines(fleet: list[dict[str, Any]]) -> list[str]:
    """Each row is of one location: that with the shortest life."""
    lines = [
        "Simulated data, not measurements. At the location with the shortest life:",
        "",
        "Turbine  Records    z m  Measured damage  Damage a year  Years left (p5 to p95)",
    ]
    for entry in fleet:
        critical = entry["lifetime"]["critical"]
        left = critical["remaining_life_years"]
        lines.append(
            f"{entry['id']:9}{entry['records']:7}{critical['z_m']:7g}"
            f"{critical['measured_damage']:17.2e}{critical['annual_damage']:15.4f}  "
            f"{left['p50']:.0f} ({left['p5']:.0f} to {left['p95']:.0f})"
        )
    lines.append("")
    for entry in fleet:
        lines.append(f"{entry['id']:9}{entry['description']}")
        lines += [f"{'':9}Alarm: {alarm['detail']}" for alarm in entry["alarms"]]
    return [
        *lines,
        "",
        "A real turbine sends 144 records a day. These few are scattered over a year, so the",
        "intervals are wide, and the forecasts rightly warn that they rest on too little data.",
    ]
