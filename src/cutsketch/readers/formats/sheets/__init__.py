"""Workbooks, whose sheet of edges is read as a CSV file is."""
