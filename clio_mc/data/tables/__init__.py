"""From a grid of cells to one table, with a row for each period."""
