"""Roads, sites and shipments as tables.

`files` and `memory` turn CSV text, workbooks and DataFrames into a `Sheet` of text each. `reading` finds what their
columns and rows mean, with `links` and `zones`, and `assembly` makes the instance. `distances` reads a p-median.
"""
