"""The Forecast TEMP tab."""
