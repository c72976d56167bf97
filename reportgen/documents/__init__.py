"""Results as their readers get them: figures, sentences, HTML, PDF and tables. No verdict is made here."""
