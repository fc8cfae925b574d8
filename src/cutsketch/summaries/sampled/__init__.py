"""Summaries of a random sample of the vertices."""
