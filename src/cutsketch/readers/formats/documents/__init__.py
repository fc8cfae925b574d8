"""Formats that describe a graph, and have no columns. Each parser tells a `GraphBuilder` of nodes and edges."""
