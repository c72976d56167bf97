"""Field surveys: planning a stratified cluster sample, analysing it, and its power."""
