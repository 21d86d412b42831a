"""Tell the user what is doubtful about a table, and what was not used."""
