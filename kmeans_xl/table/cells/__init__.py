"""Single cells: their addresses, their kinds, and numbers and dates as people type them."""
