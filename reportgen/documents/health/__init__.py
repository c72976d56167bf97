"""The Module State of Health report."""
