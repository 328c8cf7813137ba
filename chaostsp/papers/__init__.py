"""The papers' printed values, and the verdicts on them."""
