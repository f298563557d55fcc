"""Precipitation type: Ivens' melt budget, second opinions and the odds."""
