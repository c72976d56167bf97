"""Pure functions on arrays. Nothing here knows of plants, files or documents."""
