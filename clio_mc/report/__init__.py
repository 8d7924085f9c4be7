"""The summaries of a run as a table, figures or a page."""
