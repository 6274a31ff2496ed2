"""The clients and sites of a p-median: their terms, their columns in a DataFrame, and the distances between them."""
