"""Radar frames, their motion and the nowcast methods."""
