"""Reading and writing files: networks, treatment plans and tables of results."""
