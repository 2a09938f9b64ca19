"""netCDF4 is not thread-safe, so every use of it in a process takes this lock."""

from threading import RLock

NETCDF_LOCK = RLock()
