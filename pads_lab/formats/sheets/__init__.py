"""Where a table can come from: CSV text, a workbook, a zip archive or a DataFrame. Each gives a `Sheet` of text."""
