"""From the table that was read to its items: reshaped, and without the rows that the user named."""

from dataclasses import replace

import numpy as np

from kmeans_xl.options import Options
from kmeans_xl.preprocess.recode import recoded_lines
from kmeans_xl.preprocess.recode_notes import recoding_notes
from kmeans_xl.preprocess.roles import label_position
from kmeans_xl.table import Table
from kmeans_xl.table.reshaping.reshape import reshape
from kmeans_xl.table.reshaping.transpose import sideways_notes
from kmeans_xl.table.row_names import shared_name_notes, without_rows


@np.errstate(all="ignore")  # the values may be as large as floats get
def items_of(source: Table, options: Options) -> tuple[Table, Options]:
    """The options come back without those excluded columns that rolling up has left behind."""
    if options.group_by is not None:
        source = recoded_lines(source, options)
        read = recoding_notes(source, range(len(source.columns)), source.records)
        source = replace(source, notes=[*source.notes, *read])
    table = reshape(source, options)
    if table.lines:
        lines = table.lines.table
        gone = [name for name in options.exclude if table.position(name) is None and lines.position(name) is not None]
        options = replace(options, exclude=tuple(name for name in options.exclude if name not in gone))
    if table.is_array and not options.exclude_rows:
        return table, options
    if options.classic and table.reread_with_header:
        table = table.reread_with_header()
    if not len(table.records):
        return table, options
    label = label_position(table, options, table.records, set(map(table.position, options.columns or ())))
    if not (table.recipe or options.classic) and (hints := [*shared_name_notes(table, label), *sideways_notes(table)]):
        table = replace(table, notes=[*table.notes, *hints])
    return without_rows(table, options.exclude_rows, label), options
