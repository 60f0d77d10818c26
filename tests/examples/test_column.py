"""The conference paper's experiment on the real column model."""

import pytest

from rcaise_gitm.examples import column


@pytest.mark.slow
def test_only_the_filtered_loop_finds_the_flux():
    cycles = 6 * 1440
    truth = column.simulate(column.Case(column.TRUE_F107), cycles, 60.0)
    published, retuned = (
        column.score(column.simulate(case, cycles, 60.0, truth), truth, 60.0)
        for case in (column.Case(), column.RETUNED)
    )
    assert published["settled_h"] is None
    assert retuned["f107_error"] < column.SETTLED_SFU
    assert retuned["temperature_k_error"] < 10


@pytest.mark.slow
def test_the_sweeps_hold_their_initial_estimates_until_switch_on(tmp_path):
    numbers = column.run(tmp_path, days=0.1)
    assert (tmp_path / "column-f107.png").exists()
    assert len(numbers) == 18
    for initial in 135, 138, 142, 145:
        assert numbers[f"initial {initial}"]["f107_error"] == 150 - initial
    assert numbers["initial 135"]["density_error"] > numbers["initial 145"]["density_error"] > 0


def test_a_smaller_unit_of_z_is_a_higher_gain():
    truth = column.simulate(column.Case(column.TRUE_F107), 30, 60.0)
    blind, keen = (
        column.simulate(column.Case(switch_on_s=0.0, unit_kg_m3=unit), 30, 60.0, truth).f107
        for unit in (1e-9, 1e-15)
    )
    assert blind.max() <= 140
    assert keen.max() == 170
