"""The report: figures and tables as plain data, and the code that shows them."""
