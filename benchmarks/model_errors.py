"""The models against the field campaign: python benchmarks/model_errors.py RESULTS_FOLDER"""

import sys

import numpy as np
import pandas as pd

import radiostats
from radiostats.physics import rain
from radiostats.physics.rain_statistics import one_minute_rate
from radiostats.physics.specific_attenuation import TILT_DEG, power_law

KM_PER_DEGREE = 111.2


def conversion_errors(results, gauge="jatunhuaycu", percents=(0.1, 0.03, 0.01)):
    """Quantiles of longer means, plain and converted, against the gauge's own one-minute quantiles."""
    minutes = results.rain_rate(gauge).resample("1min").ffill().dropna()
    levels = 1 - np.array(percents) / 100
    true = np.quantile(minutes, levels)
    print(f"{gauge}: error in % at {percents} % of the time")
    for length in (5, 10, 20, 30, 60):
        plain = np.quantile(minutes.resample(f"{length}min").mean().dropna(), levels)
        errors = np.round(100 * (np.array([plain, one_minute_rate(plain, 60 * length)]) / true - 1))
        print(f"{length:3} min: plain {errors[0]}, converted {errors[1]}")


def gothenburg_errors(results, percents=(1, 0.3, 0.1), within_km=2):
    """P.311 errors of each link whose midpoint is near a gauge."""
    sources = results.table("sources").query("status == 'ok'").set_index("source")
    gauges, links = (sources[sources.index.str.startswith(name)] for name in ("gothenburg/", "openmrg/"))
    rates, losses = (
        results.table(name)
        .query("period == 'all' and time_of_day == 'all'")
        .pivot(index="source", columns="exceeded_percent", values=column)[list(percents)]
        for name, column in (
            ("rain_quantiles", "rain_rate_mm_per_h"),
            ("attenuation_quantiles", "attenuation_db"),
        )
    )
    errors = []
    for link in links.itertuples():
        east = (gauges.longitude - link.longitude) * np.cos(np.radians(link.latitude))
        distance_km = KM_PER_DEGREE * np.hypot(gauges.latitude - link.latitude, east)
        if distance_km.min() <= within_km:
            law = power_law(link.frequency_ghz, TILT_DEG[link.polarization])
            for model in (rain.crane, rain.exponential, rain.shower_cell):
                predicted = model(rates.loc[distance_km.idxmin()], link.length_km, law)
                errors += [(model.__name__, e) for e in rain.p311_error(predicted, losses.loc[link.Index])]
    print(
        pd.DataFrame(errors, columns=["model", "error"]).groupby("model").error.agg(["count", "mean", "std"])
    )


if __name__ == "__main__":
    conversion_errors(radiostats.open(sys.argv[1]))
    gothenburg_errors(radiostats.open(sys.argv[1]))
