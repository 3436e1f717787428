"""Turbines that each have a model of their own, in turn, over the rate of a single turbine.

One process takes the records in and runs their jobs, so its memory is more than a worker's.
"""

import argparse
import time
from collections import Counter
from collections.abc import Sequence

from benchmarks.farm_campaign import installation
from benchmarks.machine import status_mb
from benchmarks.reference import RECORD, definition
from benchmarks.tables import markdown
from mudline.models.calibration.parameters import deviate_model
from mudline.models.structure import StructureModel
from mudline.service.loads.operator_file import keep_operators_on_disk
from mudline.service.runtime.allocator import keep_freed_memory
from mudline.service.runtime.job_kinds import ANALYSE, ROLL_UP
from tests.support.harness import Harness

# The two kinds of turn alternate in blocks, so that a slow spell of the machine meets both.
_BLOCK = 100


def _define(mudline: Harness, name: str, layout: str, share: float) -> None:
    """With a soil, a wall and gains of its own, as after a calibration."""
    drawn = StructureModel.model_validate(definition("model"))
    model = deviate_model(drawn, {"soil": 0.2 * share, "tower_wall": 0.01 * share})
    turbine = definition(layout) | {"model": name, "automatic_calibration": "off"}
    for sensor in turbine["sensors"]:
        sensor["gain"] = 1 + 0.01 * share
    mudline.put(f"/models/{name}", model.model_dump(mode="json"))
    mudline.put(f"/turbines/{name}", turbine)


def _job_times_s(mudline: Harness, records: Sequence[tuple[str, int]]) -> Counter[str]:
    """Processor time by kind of job, for records named by their turbine and their step."""
    for name, step in records:
        mudline.post(RECORD.read_bytes(), step, name).raise_for_status()
    times_s: Counter[str] = Counter()
    while job := mudline.claim() or mudline.skip_delays() or mudline.claim():
        began = time.process_time()
        mudline.run(job)
        times_s[job.kind] += time.process_time() - began
    if mudline.get(f"/turbines/{name}/damage")["records"] <= step:
        raise SystemExit(f"a record of {name} was not counted")
    return times_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbines", type=int, default=1000)
    parser.add_argument(
        "--layout", default="turbine", choices=["turbine", "turbine_accelerometers"]
    )
    options = parser.parse_args()
    keep_freed_memory()
    keep_operators_on_disk()
    names = [f"T{number}" for number in range(options.turbines)]
    first, many, one = Counter[str](), Counter[str](), Counter[str]()
    with installation() as mudline:
        for number, name in enumerate(["single", *names]):
            _define(mudline, name, options.layout, number / len(names))
            first += _job_times_s(mudline, [(name, 0)])
        for at in range(0, len(names), _BLOCK):
            block = names[at : at + _BLOCK]
            many += _job_times_s(mudline, [(name, 1) for name in block])
            one += _job_times_s(mudline, [("single", 1 + at + step) for step in range(len(block))])
    spent_s = (first[ANALYSE.name], one[ANALYSE.name], many[ANALYSE.name], many[ROLL_UP.name])
    row = [f"{1e3 * each / len(names):.0f} ms" for each in spent_s]
    row += [f"{one[ANALYSE.name] / many[ANALYSE.name]:.2f}", f"{status_mb('VmHWM'):.0f} MB"]
    header = ["First record", "One turbine", "In turn", "Refresh", "Rate over one's", "Peak memory"]
    print(markdown(header, [row]))


if __name__ == "__main__":
    main()
