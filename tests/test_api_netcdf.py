"""The NetCDF files against the IOOS checker of the CF conventions, which brings its own name table."""

import shutil

import netCDF4
import pytest
from compliance_checker.suite import CheckSuite

from radiostats.schema import table_schemas

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def complaints(path):
    suite = CheckSuite()
    suite.load_all_available_checkers()
    with netCDF4.Dataset(path) as file:
        results, crashes = suite.run_all(file, ["cf:1.8"])["cf:1.8"]
    assert results and not crashes
    return [(result.name, result.msgs) for result in results if result.value[0] != result.value[1]]


@pytest.mark.parametrize("name", sorted({table.netcdf for table in table_schemas().values()} - {None}))
def test_the_file_follows_cf(sample_results, name):
    assert complaints(sample_results / "netcdf" / f"{name}.nc") == []


def test_the_checker_finds_a_bad_unit(sample_results, tmp_path):
    path = shutil.copy(sample_results / "netcdf" / "attenuation.nc", tmp_path)
    with netCDF4.Dataset(path, "a") as file:
        file["attenuation_db"].units = "loudness"
    assert "loudness" in str(complaints(path))
