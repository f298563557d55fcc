"""Lets `python -m forecaster_app` stand for the `forecaster` command."""

from forecaster_app.cli.main import main

if __name__ == "__main__":
    main(prog_name="forecaster")
