"""Reading an output folder. Nothing is imported here, since a query must start without pandas."""
