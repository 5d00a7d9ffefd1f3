"""Staff three teams in given proportions, and then ask for proportions that cannot work."""

from pathlib import Path

import skillopt

model = skillopt.load(Path(__file__).resolve().parent.parent / "models" / "example1.yaml")

for theta in ({"s1": 1, "s2": 1, "s3": 1}, {"s1": 1, "s2": 2, "s3": 3}):
    result = skillopt.design(model.with_changes({"mix": {"theta": theta}}))
    print(f"Asked for {theta}: staff {dict(result.staff)}, attained: {result.attained}")
    for warning in result.warnings:
        print(" ", warning)
