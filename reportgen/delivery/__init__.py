"""Getting documents to their readers."""
