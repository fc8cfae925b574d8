"""The view that every answer offers, and its renderers: text, JSON, tables and pictures. They know no question."""
