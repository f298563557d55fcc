"""Radar formats."""
