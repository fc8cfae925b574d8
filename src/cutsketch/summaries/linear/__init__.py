"""Summaries that take deletions in one pass, and add up."""
