"""Time-weighted statistics. Knows nothing of radio or files; times are integer milliseconds."""
