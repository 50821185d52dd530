"""Step Through: one sheet in which k-means runs in ordinary formulas.

Every step is worked out in a block of its own, below the first screen, from the block above it. So no
formula is circular. The first screen and the chart only look up the block that the Step cell picks.
"""

from kmeans_xl.finding.sheet_choice import TEACHING_SHEET
from kmeans_xl.teaching.chart import draw_chart
from kmeans_xl.teaching.first_screen import write_front
from kmeans_xl.teaching.layout import Layout
from kmeans_xl.teaching.lesson import Lesson, plan_lesson
from kmeans_xl.teaching.replay import replay
from kmeans_xl.teaching.workings import write_workings

__all__ = ["TEACHING_SHEET", "Lesson", "plan_lesson", "render_lesson"]


def render_lesson(lesson: Lesson, sheet_name: str) -> bytes:
    """A workbook of that one sheet."""
    steps = replay(lesson.points, lesson.k, lesson.seed)
    layout = Layout(lesson, len(steps) - 1, sheet_name)
    write_workings(layout, steps)
    write_front(layout)
    draw_chart(layout)
    return layout.sheet.to_bytes()
