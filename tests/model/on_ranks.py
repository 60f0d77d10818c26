"""Run under mpirun: step a stormy model and save all that rank 0 can gather."""

import sys

import numpy as np
from mpi4py import MPI

from rcaise_gitm.model.atmosphere import Model
from rcaise_gitm.model.drivers import Activity, Controls
from rcaise_gitm.model.grid import Grid
from rcaise_gitm.model.parameters import Physics
from rcaise_gitm.parallel.comm import MpiComm


def results(comm):
    # Filtered rings, blocks of uneven size, and part-filled tiles.
    grid = Grid(44, 22, 25)
    storm = Activity(8.0, 9.0, -20.0)
    model = Model(grid, Physics(), comm, 1037836800.0, lambda t: storm, 150.0, declination_deg=-20)
    model.advance(1200, Controls(180.0))
    fields = model.get_state() | {"joule": model.field("joule_heating")}
    found = {name: model.layout.gather(comm, block) for name, block in fields.items()}
    lon, lat = np.meshgrid([0.0, 1.0, 179.9, 180.0, 359.0], [-90.0, -88.0, -0.1, 0.0, 33.0, 90.0])
    return found | {"samples": model.sample_density(lon.ravel(), lat.ravel(), np.full(30, 400.0))}


if __name__ == "__main__":
    world = MpiComm(MPI.COMM_WORLD)
    saved = {}
    for count in (1, 2, 3, 4, world.size):
        group = world.split(int(world.rank >= count))
        if world.rank < count:
            saved |= {f"{count}/{name}": value for name, value in results(group).items()}
    if world.rank == 0:
        np.savez(sys.argv[1], **saved)
