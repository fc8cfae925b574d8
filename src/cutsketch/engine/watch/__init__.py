"""A question that is kept answered while its stream is read."""
