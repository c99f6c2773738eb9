"""What the solvers with edge elements in three dimensions share: ports, a reduced model and its
field; eq. (43). Their lengths are in mm."""
