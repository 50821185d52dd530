"""Formulas that read the cells of "Try a row" as the model reads new rows: answers, codes for no value, and logs."""

from collections.abc import Sequence

from kmeans_xl.analysis import Classifier
from kmeans_xl.arrays import Floats
from kmeans_xl.columns.reading import units
from kmeans_xl.columns.reading.answers import scores_of
from kmeans_xl.columns.reading.recoding import Recoding, numbers_of
from kmeans_xl.core.symlog import logged
from kmeans_xl.preprocess.transform import Transformer
from kmeans_xl.sheet import columns, styles
from kmeans_xl.sheet.cell_xml import Formula
from kmeans_xl.sheet.columns import Cell
from kmeans_xl.sheet.number_formats import number_format_for
from kmeans_xl.sheet.page import Page, Placed


def changing(heading: str, values: Floats) -> columns.SheetColumn:
    """Numbers that follow what is typed, and so shrink rather than turn into ####."""
    return columns.numbers(heading, values).restyled([{"shrink": True}] * len(values))


def input_heading(model: Classifier, name: str) -> str:
    """An amount is typed without its unit, so the heading has that."""
    unit = model.plan.by_name[name].recoding.unit
    return f"{name} ({units.symbol(unit)})" if unit and unit.name else name


def as_entered(model: Classifier, name: str, value: float) -> str | float:
    """What stands in a yellow cell for this value: in a column of ordered answers, the answer with that score."""
    answers = model.plan.by_name[name].recoding.answers
    return dict(zip(map(float, scores_of(answers)), answers, strict=True)).get(value, value) if answers else value


def write_numbers(page: Page, model: Classifier, inputs: Sequence[Placed], example: Floats) -> list[str]:
    """For each typed cell, the address of one that holds its number, or else text: "" for a gap."""
    names, cells = model.transformer.numeric, [cell.address(0) for cell in inputs]
    scales: dict[tuple[str, ...], tuple[str, str]] = {}
    formulas = {}
    for position, (name, typed) in enumerate(zip(names, cells, strict=True)):
        recoding = model.plan.by_name[name].recoding
        if answers := recoding.answers:
            scales[answers] = scales.get(answers) or _write_scale(page, answers)
            formulas[position] = _score(typed, *scales[answers])
            rule = {"validate": "list", "source": f"={scales[answers][0]}", "show_error": False}
            row, column = inputs[position].top, inputs[position].column
            page.sheet.worksheet.data_validation(row, column, row, column, rule)
        elif codes := numbers_of(recoding.codes):
            is_value = ",".join(f"{typed}<>{code!r}" for code in codes)
            formulas[position] = f'IF(AND(ISNUMBER({typed}),{is_value}),{typed},"?")'
        if model.partial or recoding.zero:
            formulas[position] = _or_gap(typed, formulas.get(position), recoding)
    if not formulas:
        return cells
    read = changing("Typed row, as a number", example[list(formulas)])
    placed = page.table([columns.names("Column", [names[position] for position in formulas]), read], wrap=False)[1]
    page.row += 1
    for i, (position, formula) in enumerate(formulas.items()):
        page.sheet.rewrite(placed.top + i, placed.column, Formula(formula, float(example[position])))
        cells[position] = placed.address(i)
    return cells


def _or_gap(typed: str, number: str | None, recoding: Recoding) -> str:
    """An empty cell or a code gives 0 or a gap. Other text still gives "?", since it may be a slip."""
    is_gap = [f'TRIM({typed})=""', *(f"AND(ISNUMBER({typed}),{typed}={code!r})" for code in numbers_of(recoding.codes))]
    gap, number = "0" if recoding.zero else '""', number or f'IF(ISNUMBER({typed}),{typed},"?")'
    return f"IF(OR({','.join(is_gap)}),{gap},{number})"


def _write_scale(page: Page, answers: tuple[str, ...]) -> tuple[str, str]:
    """Returns the addresses of the answers and of their scores."""
    whole = [Cell(answer, styles.Style(align="left", indent=1)) for answer in answers]
    table = [columns.column("Answer", whole, "left"), columns.numbers("Score", scores_of(answers))]
    texts, scores = (placed.address(0, len(answers) - 1) for placed in page.table(table, wrap=False))
    page.row += 1
    return texts, scores


def _score(typed: str, answers: str, scores: str) -> str:
    """An answer's score, or a typed score itself. MATCH would take the ? or * in an answer for a wildcard."""
    is_it = f"(LOWER({answers})=LOWER(TRIM({typed})))"
    is_score = f"AND(ISNUMBER({typed}),{typed}>=MIN({scores}),{typed}<=MAX({scores}))"
    return f'IF(SUMPRODUCT(1*{is_it})=1,SUMPRODUCT({is_it}*{scores}),IF({is_score},{typed},"?"))'


def write_logs(page: Page, transformer: Transformer, typed: list[str], example: Floats) -> list[str]:
    """The typed row, with a cell that holds its log in place of each logged value."""
    if not transformer.knees:
        return typed
    positions, knees = list(transformer.knees), list(transformer.knees.values())
    logs = logged(example[None], transformer.knees)[0, positions]
    _, knee_cells, log_cells = page.table(
        [
            columns.names("Column", [transformer.numeric[position] for position in positions]),
            columns.numbers("Linear below", knees, [number_format_for(knee, 6) for knee in knees]),
            changing("Typed row, log", logs),
        ],
        wrap=False,
    )
    page.row += 1
    typed = list(typed)
    for i, position in enumerate(positions):
        x, knee = typed[position], knee_cells.address(i)
        formula = f"IF({x}>={knee},LN({x}),IF({x}>-{knee},LN({knee})-1+{x}/{knee},2*LN({knee})-2-LN(-{x})))"
        page.sheet.rewrite(log_cells.top + i, log_cells.column, Formula(formula, float(logs[i])))
        typed[position] = log_cells.address(i)
    return typed
