"""The pre-warranty-claim dossier."""
