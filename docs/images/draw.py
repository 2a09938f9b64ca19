"""Redraw figures.png from a run of data/raw: python docs/images/draw.py data/processed"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt

import radiostats
from radiostats import plots

results = radiostats.open(sys.argv[1])
figure, axes = plt.subplots(2, 2, figsize=(12, 8), layout="constrained")
for ax, (source, name) in zip(
    axes.flat,
    [
        ("balloon", "gradient_exceedance"),
        ("link-18ghz", "attenuation_exceedance"),
        ("hop-69km", "fade_map"),
        ("link-18ghz", "deepest_events"),
    ],
    strict=True,
):
    plots.plot(results, source, name, ax=ax)
    ax.set_title(f"{source}: {ax.get_title()}", fontsize="medium")
figure.suptitle("Simulated data, not measurements")
figure.savefig(Path(__file__).with_name("figures.png"), dpi=110)
