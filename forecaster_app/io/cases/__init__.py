"""What the forecaster stores: cases, exercises, answers and the running shift."""
