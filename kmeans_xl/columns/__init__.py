"""From a table and the options to a `Plan`: what becomes of each column, why, and who decided it."""

from kmeans_xl.columns.plan import ColumnPlan, Decider, Plan, Role, Transform
from kmeans_xl.columns.planner import Planned, make_plan
from kmeans_xl.columns.selection import Selection, select_new_rows

__all__ = [
    "ColumnPlan",
    "Decider",
    "Plan",
    "Planned",
    "Role",
    "Selection",
    "Transform",
    "make_plan",
    "select_new_rows",
]
