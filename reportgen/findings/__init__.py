"""Statistics applied to the ledger. Verdicts are made here; field names are the keys of the JSON."""
