"""JSON documents: arrays of edges, and nodes with their links."""
