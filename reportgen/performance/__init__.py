"""From windows of readings to the daily ledger: the filters and the expected power."""
