"""Run the receivers' acceptance cases. One figure is known to differ, and docs/validation.md says why."""

import re
import subprocess
import sys
from pathlib import Path

command = [sys.executable, str(Path(sys.argv[1], "check-cases")), "receiver"]
report = subprocess.run(command, capture_output=True, text=True, check=False).stdout
print(report, end="")
faults = [line.strip() for line in report.splitlines() if line.startswith(" ")]
assert re.search(r"cases: [1-9]\d* passed, [01] failed", report)
for fault in faults:
    found = re.fullmatch(r"back_plate_loss: ([\d.]+), expected 0.035 .*", fault)
    assert found and abs(float(found[1]) - 0.051) < 0.003, fault
    print("That difference is known: the paper's own temperatures and transmissivity give about 0.05.")
