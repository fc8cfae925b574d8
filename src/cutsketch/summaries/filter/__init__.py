"""Summaries for the filter, which reads a file with deletions several times."""
