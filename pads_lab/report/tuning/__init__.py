"""The report of a tuning study: its verdict, tables, figures and page."""
