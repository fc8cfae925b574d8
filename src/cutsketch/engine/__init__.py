"""Runs any question: chooses a strategy, makes its passes, follows a stream, checks a result. It knows no question."""
