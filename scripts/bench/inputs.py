"""Write the benchmark's synthetic inputs, at operational sizes, into a folder (about 2 GB)."""
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import netCDF4
import numpy as np
import scipy.fft

RNG = np.random.default_rng(1)


class Weather:
    """Draws unit-variance random fields with a red spectrum, which compress as model output does."""

    def __init__(self, ny: int, nx: int, slope: float = 2.0) -> None:
        k = np.hypot(*np.meshgrid(np.fft.rfftfreq(nx) * nx, np.fft.fftfreq(ny) * nx))
        amplitude = ((k + 4) ** -slope).astype("f4")
        white = (RNG.standard_normal((ny, nx), dtype="f4") for _ in range(12))
        red = (scipy.fft.irfft2(scipy.fft.rfft2(x) * amplitude, s=(ny, nx)) for x in white)
        self.pool = [x / x.std() for x in red]

    def draw(self) -> np.ndarray:
        a, b = (np.roll(self.pool[i], RNG.integers(1 << 20), 1) for i in RNG.choice(12, 2, replace=False))
        return (a + b) * np.float32(0.5**0.5)


def write(path: Path, name: str, units: str, lat: np.ndarray, lon: np.ndarray, days: Sequence[int] | None,
          fields: Iterable[np.ndarray], *, init: int | None = None, members: int = 0, deflate: bool = True) -> None:
    """Write one CF file, a chunk a field, rounded to the precision of 16-bit GRIB."""
    with netCDF4.Dataset(path, "w", format="NETCDF4" if deflate else "NETCDF3_64BIT_OFFSET") as d:
        axes = [("time", days, "days since 2001-01-01")] if days is not None else []
        axes += [("realization", range(members), "1")] if members else []
        axes += [("lat", lat, "degrees_north"), ("lon", lon, "degrees_east")]
        for axis, values, unit in axes:
            d.createDimension(axis, None if axis == "time" else len(values))
            c = d.createVariable(axis, "f8", (axis,))
            c.units, c.standard_name = unit, {"lat": "latitude", "lon": "longitude"}.get(axis, axis)
            c[:] = list(values)
        outer = [len(values) for _, values, _ in axes[:-2]]
        storage = dict(zlib=True, complevel=1, chunksizes=[1] * len(outer) + [len(lat), len(lon)]) if deflate else {}
        v = d.createVariable(name, "f4", [axis for axis, _, _ in axes], **storage)
        v.units = units
        if init is not None:
            r = d.createVariable("forecast_reference_time", "f8")
            r.units, r.standard_name, v.coordinates = "days since 2001-01-01", r.name, r.name
            r[...] = init
        for index, field in zip(np.ndindex(*outer), fields):
            v[index + (Ellipsis,)] = np.round(field * 512) / 512


def world(step: float) -> tuple:
    lat, lon = np.linspace(90, -90, round(180 / step) + 1), np.arange(0, 360, step)
    normal = np.repeat(250 + 45 * np.cos(np.radians(lat))[:, None], len(lon), 1).astype("f4")
    return lat, lon, normal, Weather(len(lat), len(lon))


def main(out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)

    lat, lon, normal, weather = world(0.25)
    truth = [normal + 4 * weather.draw() for _ in range(30)]
    write(out / "normal.nc", "t", "K", lat, lon, None, [normal])
    for kind in ("deflate", "raw"):
        write(out / f"{kind}_truth.nc", "t", "K", lat, lon, range(30), truth, deflate=kind == "deflate")
        for init in range(20):
            days = range(init + 1, init + 11)
            fields = (truth[day] + np.float32(0.3 * (day - init)) * weather.draw() for day in days)
            write(out / f"{kind}_fc{init:02}.nc", "t", "K", lat, lon, days, fields, init=init, deflate=kind == "deflate")

    lat, lon, weather = 21 + 0.03 * np.arange(1059), 235 + 0.03 * np.arange(1799), Weather(1059, 1799, 1.4)
    cells = [weather.draw() for _ in range(48)]

    def rain(x: np.ndarray) -> np.ndarray:
        return 8 * np.maximum(x - 1, 0) ** 2

    write(out / "rain_truth.nc", "rain", "mm", lat, lon, range(1, 49), map(rain, cells))
    fields = (rain(0.9 * np.roll(x, 12, 1) + 0.44 * weather.draw()) for x in cells)
    write(out / "rain_fc.nc", "rain", "mm", lat, lon, range(1, 49), fields, init=0)

    lat, lon, normal, weather = world(0.5)
    centre = [normal + 4 * weather.draw() for _ in range(12)]
    write(out / "ens_truth.nc", "t", "K", lat, lon, range(1, 13), (x + weather.draw() for x in centre))
    fields = (x + weather.draw() for x in centre for _ in range(50))
    write(out / "ens_fc.nc", "t", "K", lat, lon, range(1, 13), fields, init=0, members=50)

    lat, lon, normal, weather = world(1.5)
    write(out / "daily.nc", "t", "K", lat, lon, range(7305), (normal + 4 * weather.draw() for _ in range(7305)))
    (out / "complete").touch()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
