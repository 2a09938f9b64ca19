"""A link that names a sounding source."""

import analytic
import numpy as np
import pytest
from nights import assert_same, csv, levels, run, settings, table, tables, work, write

import radiostats
from radiostats.campaign import load_campaign
from radiostats.errors import RadiostatsError
from radiostats.plots import plot

HOP = 'sounding = "soundings"\ntx_height_m = 30\nrx_height_m = 20\nground = "conductor"\n'
RADIO = "frequency_ghz = 3\nlength_km = 60\n"
GRADIENTS = {"01": [-40, 0, -60, -20, -80], "02": [20, -10, 40]}  # N/km, a day each


def dry_air(time, gradient, heights=range(0, 401, 50)):
    """N = 77.6 p / T, so the temperature is set to give a straight line of N."""
    pressures = [1000 - z / 8.4 for z in heights]
    kelvins = [77.6 * p / (270 + gradient * z / 1000) for z, p in zip(heights, pressures, strict=True)]
    return [f"{time},{z},{t - 273.15},{p},0" for z, t, p in zip(heights, kelvins, pressures, strict=True)]


def write_month(folder, month, gradients):
    rows = [row for day, g in enumerate(gradients, 11) for row in dry_air(f"2024-{month}-{day:02} 12:00", g)]
    write(folder / f"soundings/{month}.csv", csv("soundings", rows))


def fock(gradient, vertical=False):
    radius_m = 1e9 / (157 + gradient)
    field = analytic.smooth_earth(3, 30, 60_000, np.array([20.0]), radius_m, 0 if vertical else None)
    return analytic.decibels(field)[0]


def campaign(folder, link=HOP + RADIO):
    settings(folder, links=link, soundings='layers = ["0-100"]\nunits = { humidity = "%" }')
    for month, gradients in GRADIENTS.items():
        write_month(folder, month, gradients)
    write(folder / "links/jan.csv", levels("2024-01-10 00:00", [-40] * 7 + [-43, -47, -52]))
    return folder


def test_each_profile_gives_focks_factor_and_the_fades_stand_beside_the_measured(tmp_path):
    # A fixed reference must not shift the measured side, which counts from the median like the predicted.
    run(campaign(tmp_path, HOP + RADIO + "reference = -35"))
    factors = table(tmp_path, "propagation_factors")
    exact = [np.array([fock(g) for g in gradients]) for gradients in GRADIENTS.values()]
    assert list(factors.time.dt.strftime("%m-%d")[[0, 4, 5]]) == ["01-11", "01-15", "02-11"]
    assert factors.propagation_factor_db.to_numpy() == pytest.approx(np.concatenate(exact), abs=0.2)
    fades = [np.median(own) - own for own in exact]
    assert factors.fade_db.to_numpy() == pytest.approx(np.concatenate(fades), abs=0.2)

    found = table(tmp_path, "clear_air_fades")
    assert set(found.period) == {"all", "2024", "2024-01", "Jan"}  # the link has no February
    found = found.query("period == 'all'")
    # Five profiles resolve no less than 20 %, which the second deepest is exceeded for.
    assert list(found.exceeded_percent) == [20, 30, 50] and set(found["count"]) == {5}
    assert list(found.predicted_db) == pytest.approx([*[np.sort(fades[0])[-2]] * 2, 0], abs=0.2)
    assert list(found.measured_db) == [3, 0, 0]
    axes = plot(radiostats.open(tmp_path / "processed"), "links", "clear_air_fades")
    drawn = {line.get_label(): list(line.get_ydata()) for line in axes.lines}
    assert (drawn["Measured"], drawn["Predicted"]) == ([3, 0, 0], list(found.predicted_db))


def test_the_links_polarisation_is_used(tmp_path):
    run(campaign(tmp_path, HOP + RADIO + 'polarization = "vertical"'))
    assert table(tmp_path, "propagation_factors").propagation_factor_db[0] == pytest.approx(
        fock(-40, vertical=True), abs=0.2
    )


def test_only_changed_months_are_solved_again(tmp_path):
    assert work(campaign(tmp_path))["Relating months"] == 2
    write(tmp_path / "links/feb.csv", levels("2024-02-10 00:00", [-40] * 9 + [-50]))
    assert "Relating months" not in work(tmp_path)
    write_month(tmp_path, "02", [10, 30])
    assert work(tmp_path)["Relating months"] == 1
    run(tmp_path, tmp_path / "fresh")
    assert_same(tables(tmp_path / "processed"), tables(tmp_path / "fresh"))
    assert work(campaign(tmp_path, HOP.replace("20", "25") + RADIO))["Relating months"] == 2


def test_profiles_that_miss_the_path_are_skipped_and_counted(tmp_path):
    odd = {1: [0, 10, 25], 2: [40, 100], 3: [50, 90], 4: [0], 5: [0, 400]}
    rows = [row for day, heights in odd.items() for row in dry_air(f"2024-03-0{day} 12:00", -40, heights)]
    write(campaign(tmp_path) / "soundings/odd.csv", csv("soundings", rows))
    text = run(tmp_path).text
    assert len(table(tmp_path, "propagation_factors")) == 9
    for words in (
        'skips 1 of 13 profiles of "soundings" with no level at or above the antennas',
        'skips 2 of 13 profiles of "soundings" with no level within 20 m of the ground',
        'skips 1 of 13 profiles of "soundings" with fewer than two',
        "1 of the 9 profiles",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("radio", "words"),
    [
        ("frequency_ghz = 3", "Set length_km"),
        ("frequency_ghz = 300\nlength_km = 5", "frequency_ghz is 300"),
        ("frequency_ghz = 3\nlength_km = 0.05", "length_km is 0.05"),
    ],
)
def test_a_link_that_cannot_be_solved_is_a_warning(tmp_path, radio, words):
    summary = run(campaign(tmp_path, HOP + radio))
    assert words in summary.text and not summary.errors and table(tmp_path, "clear_air_fades").empty


def test_without_a_common_month_the_prediction_stands_alone_and_its_floor_is_marked(tmp_path):
    campaign(tmp_path, HOP + "frequency_ghz = 3\nlength_km = 200")
    write(tmp_path / "links/jan.csv", levels("2023-01-10 00:00", [-40] * 10))
    text, found = run(tmp_path).text, table(tmp_path, "clear_air_fades")
    assert "no month in common" in text and "the solver's floor" in text
    assert len(found) and found.measured_db.isna().all() and found.predicted_censored.all()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('sounding = "soundings"\ntx_height_m = 30', "needs both tx_height_m and rx_height_m"),
        (HOP.replace('"soundings"', '"sounding"'), 'Did you mean "soundings"'),
        (HOP.replace("conductor", "ice"), "ground: .*'land' or 'sea'"),
        (HOP.replace("30", "-30"), "tx_height_m"),
    ],
)
def test_bad_keys(tmp_path, keys, words):
    with pytest.raises(RadiostatsError, match=words):
        load_campaign(campaign(tmp_path, keys))
