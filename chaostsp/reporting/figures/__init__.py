"""One figure a file; `catalogue.py` lists those of the papers."""
