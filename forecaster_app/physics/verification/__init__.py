"""Scores that accumulate and merge."""
