"""A seeded, physically plausible measurement campaign near Warsaw."""
