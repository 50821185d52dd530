"""From the rows that were read to one row for each item: transposing, and rolling lines up."""
