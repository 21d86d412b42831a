"""The formats of antenna pattern files. `antenna_files` chooses among them."""
