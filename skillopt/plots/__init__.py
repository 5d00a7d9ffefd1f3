"""Pictures of results. Each function takes and returns matplotlib axes.

Without `ax`, it opens a pyplot figure of a size that suits the data. docs/reports.md describes them all.
"""

from skillopt.plots.contours import delta_contours
from skillopt.plots.flows import rates, skill_graph
from skillopt.plots.histograms import idle_times, waits
from skillopt.plots.rosters import staffing

__all__ = ["delta_contours", "idle_times", "rates", "skill_graph", "staffing", "waits"]
