"""From the bytes of a file, or a table in memory, to a grid of cells."""
