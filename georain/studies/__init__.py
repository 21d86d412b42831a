"""One study for each question that a planner asks: tables in, tables out."""
