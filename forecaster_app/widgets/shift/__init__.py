"""The window on shift and in replay: intake, live data, alerts, cases and the briefing."""
