"""Give two queues of a real centre better service, and let skillopt choose the teams that serve them."""

from pathlib import Path

import skillopt

model = skillopt.load(Path(__file__).resolve().parent.parent / "models" / "contact_centre_classes.yaml")

for objective, split in (("links", False), ("cost", False), ("links", True)):
    result = skillopt.design(model.with_changes({"partition": {"objective": objective, "split": split}}))
    chosen = {team: result.staff[team] for team, name in result.partition.items() if name == "priority"}
    print(f"objective {objective}, split {split}: {result.solver.status}")
    print(f"  priority teams {chosen}, of {result.total} agents ({result.required_cost:.2f} unrounded)")
    print(f"  {len(result.eliminated_links)} links eliminated, {len(result.backup_links)} kept as backups")
