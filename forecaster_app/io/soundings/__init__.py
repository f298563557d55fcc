"""Sounding formats."""
