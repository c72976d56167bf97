"""The modules' course: each group's power through time and now. The report and the dossier both read it."""
