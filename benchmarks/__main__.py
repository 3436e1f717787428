"""Every benchmark, each in a process of its own: `python -m benchmarks [NAME...]`."""

import os
import subprocess
import sys
from pathlib import Path


def main() -> None:
    modules = sorted(Path(__file__).parent.glob("[a-z]*.py"))
    runnable = [module.stem for module in modules if "\ndef main(" in module.read_text("utf-8")]
    failed = []
    for name in sys.argv[1:] or runnable:
        print(f"\n## {name}\n", flush=True)
        command = [sys.executable, "-m", f"benchmarks.{name}"]
        if subprocess.run(command, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}).returncode:
            failed.append(name)
    if failed:
        raise SystemExit(f"These did not finish: {', '.join(failed)}")


if __name__ == "__main__":
    main()
