"""The cells of a column as numbers and times."""
