"""Logs of links that go up and down."""

from support import ROOT

BACKBONE = (ROOT / "examples/backbone.log").read_text()
FLAPPED = BACKBONE + "2026-03-07T01:00 up riga warsaw\n2026-03-07T02:00 down riga warsaw\n"
