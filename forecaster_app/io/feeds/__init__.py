"""Live services, one module per provider. Each saves files for the one door to read."""
