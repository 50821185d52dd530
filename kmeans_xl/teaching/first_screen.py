"""The first screen: the two controls, what just happened, and the step that they pick."""

import math
from typing import Any

from kmeans_xl.sheet import palette, styles
from kmeans_xl.sheet.cell_xml import Formula
from kmeans_xl.sheet.styles import Style
from kmeans_xl.teaching import replay
from kmeans_xl.teaching.layout import (
    CENTRED,
    CHART_COLUMNS,
    CONTROL,
    NAME,
    NOTES_ROW,
    OPENING_STEP,
    SEED_ROW,
    SIZE,
    SQUARES,
    STEP_ROW,
    SWITCHED,
    Layout,
    Ref,
    X,
    Y,
)
from kmeans_xl.teaching.workings import COPIES, write_centre_headings

_STORY_ROW = 6
_MOVED_FROM = 5
_FIRST_HISTORY_ROW = 4
_CONVERGED = "converged"
_CONVERGED_LOOKS = {"bg_color": "#DFF3EA", "font_color": "#0B5D42"}


def write_front(layout: Layout) -> None:
    layout.put(Ref(0, NAME), "k-means, one step at a time", styles.HEADLINE)
    layout.sheet.set_height(0, 30)
    intro = f"Change any yellow cell. The formulas behind each step start in row {layout.workings_row + 1}."
    layout.put(Ref(1, NAME), intro, styles.MUTED)
    _write_controls(layout)
    _write_story(layout, _write_history(layout))
    _write_centres(layout)
    _write_points(layout)
    row, wrapped = NOTES_ROW, styles.MUTED.but(wrap=True, valign="top")
    for note, lines in zip(layout.lesson.notes, layout.note_lines, strict=True):
        layout.put(Ref(row, layout.chart_column), note, wrapped, across=CHART_COLUMNS, down=lines)
        row += lines
    layout.set_widths()
    worksheet = layout.sheet.worksheet
    worksheet.hide_gridlines(2)
    worksheet.set_selection(*Ref(STEP_ROW, CONTROL).box())
    worksheet.set_landscape()
    worksheet.set_print_scale(55)
    worksheet.set_v_pagebreaks([layout.chart_data_column])


def _write_controls(layout: Layout) -> None:
    step, seed = Ref(STEP_ROW, CONTROL), Ref(SEED_ROW, CONTROL)
    controls = [
        (step, "Step", OPENING_STEP, "0 is the random start. Then try 1, 2, 3, ..."),
        (seed, "Seed", layout.lesson.seed % replay.SEEDS, "Another whole number deals another start."),
    ]
    for cell, name, value, hint in controls:
        layout.put(cell._replace(column=NAME), name, Style(bold=True, size=12))
        layout.put(cell, value, styles.INPUT.but(bold=True, size=12, align="center"))
        layout.put(cell._replace(column=CONTROL + 1), hint, styles.MUTED.but(indent=1, align="left"))
    layout.put(layout.shown._replace(column=layout.chart_data_column), "Step shown", styles.MUTED)
    layout.formula(layout.shown, f"MAX(0,MIN({layout.last_step},INT(N({step}))))", OPENING_STEP)

    steps = {"validate": "list", "source": list(range(layout.last_step + 1))}
    _accept(layout, step, steps, f"Type a whole number from 0 to {layout.last_step}.")
    _accept(layout, seed, _whole(0, replay.SEEDS - 1), f"Type a whole number from 0 to {replay.SEEDS - 1}.")
    start = f"Type a cluster from 1 to {layout.k}, or leave the cell empty for a random one."
    _accept(layout, layout.front.points(layout.own_start), _whole(1, layout.k), start)
    for points in layout.front.points(X), layout.front.points(Y):
        number = {"validate": "custom", "value": f"=ISNUMBER({points.at(0).relative})"}
        _accept(layout, points, number, "Type a number.")


def _whole(lowest: int, highest: int) -> dict[str, Any]:
    return {"validate": "integer", "criteria": "between", "minimum": lowest, "maximum": highest}


def _accept(layout: Layout, cells: Ref, rule: dict[str, Any], remedy: str) -> None:
    layout.sheet.worksheet.data_validation(*cells.box(), rule | {"error_message": remedy})


def _write_history(layout: Layout) -> Ref:
    """Every step on a line. Returns the column that marks the step at which nothing moved."""
    left = layout.history_column
    steps, switched, squares, marks = (Ref(_FIRST_HISTORY_ROW, left + i, layout.last_step + 1) for i in (0, 1, 2, 4))
    layout.put(Ref(1, left), "All the steps", styles.TITLE)
    layout.headings(_FIRST_HISTORY_ROW - 2, left, ["Step", "Points switched"])
    layout.headings(_FIRST_HISTORY_ROW - 2, left + 2, ["Sum of squares"], "right")
    layout.headings(_FIRST_HISTORY_ROW - 2, left + 3, [""])
    for number in range(layout.last_step + 1):
        block = layout.block(number)
        layout.put(steps.at(number), number, CENTRED)
        layout.copy(squares.at(number), block.total(SQUARES), layout.square)
        layout.copy(Ref(squares.row + number, left + 3), block.total(SQUARES), layout.square)
        if number:
            here, before = switched.at(number), switched.at(number - 1)
            layout.copy(here, block.total(SWITCHED), CENTRED)
            is_first = layout.value(here) == 0 and layout.value(before) != 0
            test = f"{here.relative}=0" if number == 1 else f"AND({here.relative}=0,{before.relative}>0)"
            mark = Style(colour=_CONVERGED_LOOKS["font_color"], bold=True)
            layout.formula(marks.at(number), f'IF({test},"{_CONVERGED}","")', _CONVERGED * is_first, mark)

    bar = {"type": "data_bar", "bar_color": palette.LOW[1], "bar_only": True, "min_type": "num", "min_value": 0}
    layout.sheet.worksheet.conditional_format(*squares._replace(column=left + 3).box(), bar)
    step = "$" + steps.at(0).relative
    layout.highlight([steps], f"{step}={layout.shown}", across=3, bold=True, bg_color=palette.LOW[0])
    is_over = f'{step}>=IFERROR(MATCH("{_CONVERGED}",{marks},0),{layout.last_step + 1})'
    layout.highlight([steps], is_over, across=3, font_color=palette.RULE)
    return marks


def _write_story(layout: Layout, marks: Ref) -> None:
    """Two lines on the step that is shown."""
    start, step = layout.block(0), layout.shown
    switched, taken, now = (layout.look_up(start.total(column)) for column in (SWITCHED, COPIES, SQUARES))
    before = layout.look_up(start.total(SQUARES), f"({step}-1)", OPENING_STEP - 1)
    percent = f"ROUND(100*IFERROR(1-{now.text}/{before.text},0),0)"
    fall = math.floor(100 * (1 - float(now.result) / (float(before.result) or 1)) + 0.5)

    moved = " switched cluster, and the centroids followed."
    headline = _choose(
        (f"{step}=0", False, _words("The start: the points are in random clusters.")),
        (
            f"{switched.text}=0",
            switched.result == 0,
            _words(
                "Converged at step ",
                Formula(f'MATCH("{_CONVERGED}",{marks},0)-1', OPENING_STEP),
                ": no point switched, so no centroid moves.",
            ),
        ),
        (
            f"{switched.text}=1",
            switched.result == 1,
            _words("Step ", Formula(str(step), OPENING_STEP), f": 1 point{moved}"),
        ),
        otherwise=_words("Step ", Formula(str(step), OPENING_STEP), ": ", switched, f" points{moved}"),
    )
    detail = _choose(
        (f"{step}=0", False, _words("Each centroid is the average of its points. Now set Step to 1.")),
        (
            f"{switched.text}=0",
            switched.result == 0,
            _words("k-means stops here. Try another seed: does it end in the same place?"),
        ),
        (
            f"{step}={layout.last_step}",
            False,
            _words("It has not converged yet, and this is the last step that the sheet holds."),
        ),
        (
            f"{taken.text}>0",
            taken.result != 0,
            _words("A centroid was nearest to no point, so it took the farthest one."),
        ),
        (f"{percent}<1", fall < 1, _words("The sum of squares fell by less than 1%.")),
        otherwise=_words("The sum of squares fell by ", Formula(percent, fall), "%: the clusters are tighter."),
    )
    banner = Style(fill=palette.LOW[0], colour=palette.ACCENT, align="left", indent=1)
    across = layout.chart_column - 1
    layout.put(Ref(_STORY_ROW, NAME), headline, banner.but(bold=True, size=12), across)
    layout.put(Ref(_STORY_ROW + 1, NAME), detail, banner, across)
    is_converged = f'LEFT({Ref(_STORY_ROW, NAME)},9)="Converged"'
    layout.highlight([Ref(_STORY_ROW, NAME, 2)], is_converged, across, **_CONVERGED_LOOKS)


def _words(*parts: str | Formula) -> Formula:
    """Our own words and the results of formulas, joined into a sentence."""
    formula = "&".join(f'"{part}"' if isinstance(part, str) else f"({part.text})" for part in parts)
    return Formula(formula, "".join(part if isinstance(part, str) else str(part.result) for part in parts))


def _choose(*cases: tuple[str, bool, Formula], otherwise: Formula) -> Formula:
    """Nested IFs. A case is a test, whether it holds as the sheet is written, and what to say if it does."""
    for test, holds, then in reversed(cases):
        otherwise = Formula(f"IF({test},{then.text},{otherwise.text})", (then if holds else otherwise).result)
    return otherwise


def _write_centres(layout: Layout) -> None:
    front, start = layout.front, layout.block(0)
    write_centre_headings(layout, front)
    looks = {X: layout.means[0], Y: layout.means[1], SIZE: CENTRED, SQUARES: layout.square}
    for column, style in looks.items():
        for j in range(layout.k):
            layout.put(front.centres(column).at(j), layout.look_up(start.centres(column).at(j)), style)
    for column in SIZE, SQUARES:
        layout.put(front.total(column), layout.look_up(start.total(column)), looks[column].but(bold=True))

    layout.put(Ref(front.first_centre - 2, _MOVED_FROM), "Moved from", Style(bold=True, align="right"), across=2)
    for d in 0, 1:
        layout.put(Ref(front.first_centre - 1, _MOVED_FROM + d), "xy"[d], styles.HEADING.but(align="right"))
        for j in range(layout.k):
            was = layout.look_up(start.centres(X + d).at(j), f"({layout.shown}-1)", OPENING_STEP - 1)
            cell, style = front.centres(_MOVED_FROM + d).at(j), layout.means[d].but(colour=palette.MUTED, shrink=True)
            layout.formula(cell, f'IF({layout.shown}=0,"",{was.text})', was.result, style)


def _write_points(layout: Layout) -> None:
    front, start = layout.front, layout.block(0)
    was, now, distances = (front.points(c) for c in (layout.front_was_in, layout.front_cluster, layout.front_distances))
    how = "In a step, each point joins the nearest of the old centroids. Then the centroids move."
    layout.put(Ref(front.first_point - 3, NAME), how, styles.MUTED)
    layout.point_headings(front.first_point, layout.lesson.heads[0])
    layout.headings(front.first_point - 2, layout.own_start, ["Your own start", "Was in"])
    layout.distance_headings(front, distances.column)
    layout.headings(front.first_point - 2, now.column, ["Now in"])
    for i in range(layout.n):
        pairs = [(was.at(i), layout.was_in, CENTRED)]
        pairs += [
            (Ref(distances.row + i, distances.column + j), layout.distances + j, layout.distance)
            for j in range(layout.k)
        ]
        for cell, column, style in pairs:
            shown = layout.look_up(start.points(column).at(i))
            layout.formula(cell, f'IF({layout.shown}=0,"",{shown.text})', shown.result, style)
        layout.put(now.at(i), layout.look_up(start.points(layout.cluster).at(i)), CENTRED)
        stayed = f"OR({layout.shown}=0,{was.at(i).relative}={now.at(i).relative})"
        mark = "" if layout.value(was.at(i)) == layout.value(now.at(i)) else "switched"
        layout.formula(Ref(now.row + i, now.column + 1), f'IF({stayed},"","switched")', mark, CENTRED.but(size=10))

    layout.colour_by_cluster([was, now])
    first, last = (Ref(distances.row, distances.column + j).relative for j in (0, layout.k - 1))
    is_shortest = f"{first}=MIN(${first}:${last})"
    layout.highlight([distances], is_shortest, across=layout.k, bold=True, bg_color=palette.FAINT)
