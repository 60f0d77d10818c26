"""TLE, OMM, OEM and SP3, against brahe's own frames and SGP4."""

import json

import brahe
import numpy as np
import pytest
from drag.made_up import DAY_S, START_S, as_omm, element_set, write_tle

from rcaise_gitm.errors import InputError
from rcaise_gitm.inputs import Hints, frames
from rcaise_gitm.orbits.tracks import read_track

SPAN_S = START_S, START_S + 7200
brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())


def fixed_km(track):
    return frames.to_fixed_m(track.lon_deg, track.lat_deg, track.alt_km) / 1e3


@pytest.fixture
def flown(tmp_path):
    """The track of a TLE, and brahe's epochs and propagator for the same lines."""
    path = write_tle(tmp_path / "a.tle", [element_set()])
    track = read_track([path], span_s=SPAN_S)
    epochs = [brahe.Epoch.from_unix_timestamp(at) for at in track.time_s]
    return track, epochs, brahe.SGPPropagator.from_tle(*path.read_text().splitlines(), 60.0)


def test_a_tle_is_where_another_reader_puts_it(flown):
    track, epochs, theirs = flown
    expected_km = np.array([theirs.state_ecef(epoch)[:3] for epoch in epochs]) / 1e3
    np.testing.assert_allclose(fixed_km(track), expected_km, atol=0.04)


def test_names_alpha_five_repeats_and_order_change_nothing(tmp_path):
    def sets(number):
        return [element_set(START_S + n * 3000, number=number, phase=n) for n in range(3)]

    plain = read_track([write_tle(tmp_path / "a", sets(5))], span_s=SPAN_S)
    mixed = write_tle(tmp_path / "b", sets(270_001)[::-1] * 2 + sets(7), names=True)
    assert "1 T0001U" in mixed.read_text()
    found = read_track([mixed], Hints(select="270001"), SPAN_S)
    np.testing.assert_array_equal(fixed_km(found), fixed_km(plain))
    with pytest.raises(InputError, match=r"2 objects \(7, 270001\).*select"):
        read_track([mixed])


def test_no_set_is_used_before_its_epoch(tmp_path, flown):
    later = element_set(START_S + 3630, phase=2.0)
    both = read_track([write_tle(tmp_path / "b", [element_set(), later])], span_s=SPAN_S)
    same = (fixed_km(both) == fixed_km(flown[0])).all(axis=1)
    assert same.tolist() == [True] * 61 + [False] * 60


OMM_WRITERS = {
    "csv": lambda sets: "\n".join(",".join(row) for row in [sets[0], *map(dict.values, sets)]),
    "json": json.dumps,
    "kvn": lambda sets: "".join(
        "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{k} = {v}\n" for k, v in each.items()) for each in sets
    ),
    "xml": lambda sets: "<?xml version='1.0'?><ndm>{}</ndm>".format(
        "".join(
            "<omm>{}</omm>".format("".join(f"<{k}>{v}</{k}>" for k, v in each.items()))
            for each in sets
        )
    ),
}


@pytest.mark.parametrize("layout", OMM_WRITERS)
def test_an_omm_is_the_same_orbit_as_its_tle(tmp_path, layout):
    records = [element_set(), element_set(START_S + 3630, phase=2.0)]
    expected = read_track([write_tle(tmp_path / "a", records)], span_s=SPAN_S)
    sets, path = [as_omm(record) for record in records], tmp_path / "omm"
    path.write_text(OMM_WRITERS[layout](sets))
    found = read_track([path], span_s=SPAN_S)
    np.testing.assert_allclose(fixed_km(found), fixed_km(expected), atol=0.02)
    path.write_text(OMM_WRITERS[layout]([sets[0], sets[1] | {"REF_FRAME": "TOD"}]))
    with pytest.raises(InputError, match="REF_FRAME is 'TOD'"):
        read_track([path])


def oem(states, frame, clock="UTC", ahead_s=0):
    head = f"OBJECT_NAME = A\nCENTER_NAME = EARTH\nREF_FRAME = {frame}\nTIME_SYSTEM = {clock}"
    times = (START_S + ahead_s + 60 * np.arange(len(states))).astype("datetime64[s]")
    rows = [" ".join(map(str, [at, *state / 1e3])) for at, state in zip(times, states, strict=True)]
    segments = (f"META_START\n{head}\nMETA_STOP\n" + "\n".join(r) for r in (rows[:50], rows[49:]))
    covariance = "\nCOVARIANCE_START\nEPOCH = 2020-03-01T00:00:00\n1e-3\nCOVARIANCE_STOP\n"
    return "CCSDS_OEM_VERS = 2.0\nCOMMENT made up\n" + covariance.join(segments)


@pytest.mark.parametrize(
    ("method", "about"), [("state_gcrf", ("GCRF", "GPS", 18)), ("state_ecef", ("ITRF2014",))]
)
def test_an_oem_in_any_frame_and_clock(tmp_path, flown, method, about):
    track, epochs, theirs = flown
    states = [getattr(theirs, method)(epoch) for epoch in epochs]
    (tmp_path / "a").write_text(oem(states, *about))
    found = read_track([tmp_path / "a"])
    np.testing.assert_array_equal(found.time_s, track.time_s)
    np.testing.assert_allclose(fixed_km(found), fixed_km(track), atol=0.04)
    (tmp_path / "a").write_text(oem(states, "RTN"))
    with pytest.raises(InputError, match="line 9: the frame 'RTN' is unknown"):
        read_track([tmp_path / "a"])


def test_an_oem_as_xml(tmp_path):
    about = {"CENTER_NAME": "EARTH", "REF_FRAME": "ITRF", "TIME_SYSTEM": "UTC"}
    about |= {"EPOCH": "2020-061T00:00:00", "X": 6778.137, "Y": 0, "Z": 0}
    elements = "".join(f"<{key}>{value}</{key}>" for key, value in about.items())
    (tmp_path / "a").write_text(f'<oem id="CCSDS_OEM_VERS">{elements}</oem>')
    found = read_track([tmp_path / "a"])
    assert [*found.time_s, *found.alt_km] == pytest.approx([START_S, 400], abs=1e-6)


def test_sp3_has_gps_time_missing_positions_and_several_satellites(tmp_path):
    lines = ["#cP2020  3  1  0  0 18.00000000       2 ORBIT IGS14 FIT  XYZ", "%c L  cc GPS ccc"]
    for minute, x_km in ((0, 6778.137), (1, 0.0)):
        lines.append(f"*  2020  3  1  0 {minute:2d} 18.00000000")
        lines += [f"PL0{n}{x_km * n:14.6f}{0:14.6f}{0:14.6f} 999999.999999" for n in (1, 2)]
    (tmp_path / "a").write_text("\n".join([*lines, "EOF"]))
    found = read_track([tmp_path / "a"], Hints(select="L01"))
    assert [*found.time_s, *found.alt_km] == pytest.approx([START_S, 400], abs=1e-6)
    with pytest.raises(InputError, match="L01, L02"):
        read_track([tmp_path / "a"])


def test_stale_decayed_and_damaged_sets_say_so(tmp_path):
    path = write_tle(tmp_path / "a", [element_set()])
    assert "stale" in read_track([path], span_s=(START_S, START_S + 8 * DAY_S)).notes[0]
    with pytest.raises(InputError, match=r"40 days from its element set.*stale"):
        read_track([path], span_s=(START_S + 39 * DAY_S, START_S + 40 * DAY_S))
    write_tle(path, [element_set(motion=16.3, bstar=0.01)])
    with pytest.raises(InputError, match="object 5 has decayed"):
        read_track([path], span_s=(START_S + 5 * DAY_S, START_S + 6 * DAY_S))
    write_tle(path, [element_set(START_S + n * 3000, 15.5 + n / 10) for n in range(3)])
    path.write_text(path.read_text().replace("15.6", "15.4"))
    assert "1 damaged sets; line 3: the checksum" in read_track([path], span_s=SPAN_S).notes[0]


@pytest.mark.slow
def test_the_real_files(shared_data):
    for name, alt_km in (("48445.tle", 550), ("58214_omm.csv", 565), ("*.sp3.gz", 450)):
        track = read_track(list((shared_data / "orbits").glob(name)))
        assert track.alt_km.mean() == pytest.approx(alt_km, abs=12)


def test_a_file_cut_within_its_first_line_is_refused(tmp_path):
    path = write_tle(tmp_path / "a.tle", [element_set()])
    path.write_text(path.read_text()[:36] + "\n")
    with pytest.raises(InputError, match="there is no element set"):
        read_track([path], Hints(), SPAN_S)
