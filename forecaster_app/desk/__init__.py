"""What the forecaster has and asks for, without Qt."""
