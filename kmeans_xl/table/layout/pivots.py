"""Recognise a pivot table, also once it has been pasted as values or saved as text."""

import re

from kmeans_xl.table.layout.block import Block
from kmeans_xl.table.layout.body import Body
from kmeans_xl.table.layout.header import Header

# What Excel writes by itself, in the commoner languages.
_CAPTION = re.compile(
    r"(?:row|column) labels|(?:zeilen|spalten)beschriftungen|étiquettes de (?:lignes|colonnes)"
    r"|etiquetas de (?:fila|columna)|rótulos de (?:linha|coluna)|etichette di (?:riga|colonna)|label (?:baris|kolom)"
    r"|(?:rij|kolom)labels|etykiety (?:wierszy|kolumn)|названия (?:строк|столбцов)|[行列](?:标签|ラベル)",
    re.IGNORECASE,
)
_GRAND_TOTAL = re.compile("grand total|gesamtergebnis|total g[eé]n[eé]ral|total geral|общий итог", re.IGNORECASE)


def is_pivot(block: Block, header: Header, body: Body) -> bool:
    if any(box.overlaps(block.box) for box in block.grid.pivots):
        return True
    headings = [text for i in range(max(0, header.body - 3), header.body) for text in block.texts(i)]
    corner = block.cells[0].text(block.rows[body.end - 1])
    has_both_totals = any(map(_GRAND_TOTAL.fullmatch, headings)) and bool(_GRAND_TOTAL.fullmatch(corner))
    return has_both_totals or any(map(_CAPTION.fullmatch, headings))
