"""The radar joined to the melt budget: when the rain turns to snow, and where."""
