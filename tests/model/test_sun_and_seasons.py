"""What changes over the years: the Sun's bands, CO2 and eddy mixing; and the fountain."""

import numpy as np
import pytest
from model.atmospheres import NOON_S, SUN, build

from rcaise_gitm.drivers.series import read_drivers
from rcaise_gitm.drivers.solar_indices import FADING_DAYS, MeasuredIndices
from rcaise_gitm.model.drivers import Controls, Indices
from rcaise_gitm.model.forcing.magnetic import MagneticField
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.model.physics.irradiance import photon_flux, usual_index
from rcaise_gitm.model.physics.seasons import YEAR_S, co2_ppm, eddy_factor
from rcaise_gitm.model.physics.spectrum import WAVELENGTH_NM

DAY_S = 86_400.0
XRAYS, FAR = WAVELENGTH_NM < 5, WAVELENGTH_NM > 105


def flux(controls=SUN, **indices):
    return photon_flux(controls, NOON_S, Physics(), Indices(**indices))


def test_the_sun_goes_on_dimming_below_70_sfu():
    euv = [flux(Controls(f107))[~XRAYS & ~FAR].sum() for f107 in (50, 60, 66, 70, 80)]
    assert (np.diff(np.log(euv)) > 0.02).all()


@pytest.mark.parametrize(
    ("changed", "band"),
    [
        ({"y10": 1.2}, XRAYS),
        ({"s10": 1.2}, ~XRAYS & ~FAR),
        ({"controls": Controls(150, xray_band_scale=1.2)}, XRAYS),
        ({"controls": Controls(150, fuv_band_scale=1.2)}, FAR),
    ],
)
def test_an_index_or_a_scale_brightens_its_own_band(changed, band):
    ratio = flux(**changed) / flux()
    assert ratio[band].mean() > 1.05
    assert (ratio[~band] != 1).sum() <= 1  # a line at the edge of a band


def test_a_measured_index_fades_without_a_jump_where_its_file_ends(tmp_path):
    days = np.datetime64("2002-03-01") + np.arange(90)
    high = 1.2 * usual_index("m10", 150.0)
    rows = [f"{day},150,{high if index < 30 else ''}" for index, day in enumerate(days)]
    (tmp_path / "a.csv").write_text("\n".join(["date,f107,m10", *rows]))
    times_s = days[[20, 80]].astype("datetime64[s]").astype(float)
    drivers = read_drivers([tmp_path / "a.csv"], *times_s, kp=2)
    indices = MeasuredIndices(drivers, *times_s, memory=False)
    m10 = np.array([indices(at).m10 for at in np.arange(*times_s, DAY_S / 4)])
    assert (m10[0], m10[-1]) == (pytest.approx(1.2, abs=0.02), 1.0)
    assert abs(np.diff(m10)).max() < 0.3 / FADING_DAYS / 4


def test_with_f107_alone_a_bright_region_returns_after_one_turn(tmp_path):
    days = np.datetime64("2002-03-01") + np.arange(200)
    rows = [f"{day},{220 if 97 <= index <= 103 else 150}" for index, day in enumerate(days)]
    (tmp_path / "a.csv").write_text("\n".join(["date,f107", *rows]))
    times_s = days.astype("datetime64[s]").astype(float)

    def s10(first, day, **options):
        span_s = times_s[first], times_s[140]
        drivers = read_drivers([tmp_path / "a.csv"], *span_s, kp=2)
        return MeasuredIndices(drivers, *span_s, **options)(times_s[day]).s10

    assert s10(90, 127) > 1.03 > 1 > s10(90, 100)
    assert s10(127, 127) == pytest.approx(s10(90, 127), rel=1e-12)  # whenever the run starts
    assert s10(90, 127, memory=False) == 1


def test_co2_rises_and_mixing_is_strongest_in_july():
    assert co2_ppm(30 * YEAR_S, Physics()) == pytest.approx(370, abs=2)
    assert co2_ppm(54 * YEAR_S, Physics()) == pytest.approx(421, abs=5)
    factors = [eddy_factor(day * DAY_S, Physics()) for day in range(365)]
    assert np.mean(factors) == pytest.approx(1, abs=0.002)
    assert 180 < np.argmax(factors) < 225


def test_the_fountain_makes_two_crests_in_the_afternoon():
    grid = Grid(8, 36, 30)

    def peaks(physics):
        model = build(grid, physics, step_s=300)
        model.advance(9 * 3600, Controls(200))
        column = 5  # 247.5° E, where it is now 13:30
        field = MagneticField(np.full(grid.lat, grid.lon_deg[column]), grid.lat_deg, NOON_S)
        dip_lat = np.degrees(np.arctan(-field.up_t / np.hypot(field.east_t, field.north_t) / 2))
        return np.interp([-15, 0, 15], dip_lat[8:-8], model.field("nmf2")[8:-8, column])

    (south, trough, north), without = peaks(Physics()), peaks(Physics(fountain=False))
    assert min(south, north) > 1.2 * trough
    assert without[1] > 1.2 * trough
