"""Where a table lies on its sheet: its edges, its header, and the rows that hold its data."""
