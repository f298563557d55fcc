"""Exercises: taking them, scoring them, and the three that are built in."""
