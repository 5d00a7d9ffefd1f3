"""How does the headcount depend on the volume and on the target wait?"""

from pathlib import Path

import skillopt

model = skillopt.load(Path(__file__).resolve().parent.parent / "models" / "example1.yaml")
table = skillopt.sweep(model, {"arrival_rate": [50, 100, 200], "target.wait": ["15s", "30s", "1 min"]})

print("Servers needed, by calls a minute and the wait in minutes:")
print(table.pivot(index="arrival_rate", columns="target.wait", values="total"))
