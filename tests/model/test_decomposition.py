"""The same numbers on any count of ranks."""

import numpy as np
import pytest

from rcaise_gitm.errors import InputError
from rcaise_gitm.parallel.exchange import wrap
from rcaise_gitm.parallel.layout import Layout


@pytest.mark.parametrize(
    ("ranks", "blocks"),
    [(1, (1, 1)), (2, (1, 2)), (3, (1, 3)), (4, (2, 2)), (6, (2, 3)), (37, (37, 1))],
)
def test_blocks_cover_the_globe_once(ranks, blocks):
    layout = Layout(72, 36, ranks)
    assert (layout.lon_blocks, layout.lat_blocks) == blocks
    owners = np.zeros((36, 72), int)
    for rank in range(ranks):
        owners[layout.block(rank).lat, layout.block(rank).lon] += rank + 1
    np.testing.assert_array_equal(owners - 1, layout.owner(*np.mgrid[:36, :72]))


@pytest.mark.parametrize(("declination_deg", "rows"), [(-23.4, 17), (5.0, 18), (23.4, 19)])
def test_the_summer_half_gets_fewer_rows(declination_deg, rows):
    for ranks in (2, 4):
        layout = Layout(72, 36, ranks, declination_deg)
        assert layout.block(0).lat == slice(0, rows)
        assert layout.block(ranks - 1).lat == slice(rows, 36)
    assert Layout(8, 2, 2, declination_deg).block(0).shape == (1, 8)


def test_too_many_ranks_are_refused():
    with pytest.raises(InputError, match="cannot be cut into 11 blocks"):
        Layout(8, 6, 11)


def test_a_neighbour_over_the_pole_is_half_way_round():
    lat, lon = wrap(Layout(8, 6, 1), np.array([-1, -2, 6, 7, 3]), np.array([0, 5, 7, -1, 8]))
    assert (lat.tolist(), lon.tolist()) == ([0, 1, 5, 4, 3], [4, 1, 3, 3, 0])


@pytest.mark.slow
def test_every_rank_count_gives_the_same_bits(saved_by):
    with saved_by("on_ranks.py", 6) as found:
        assert {key.split("/")[0] for key in found} == set("12346")
        for key in found:
            assert np.array_equal(found[key], found["1/" + key.split("/")[1]]), key
