"""From cells to a table, and from a table to the values that are clustered."""
