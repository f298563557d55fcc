"""Surface reports: METAR, SYNOP as text and BUFR, and tables."""
