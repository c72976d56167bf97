"""Proposing a project file from raw exports. Everything here is a guess that is written down for the user to see."""
