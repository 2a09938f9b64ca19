"""What a run keeps under its output folder."""
