title: One cell of an infinite phased array of open guides
# S11 is the active reflection: that of any element while all are driven to steer the beam.
#
#   crossslot run array-cell.yaml --set scan=30 --set plane=90
#
# For a cell with metal walls, as in Fig. 6.7 of Classen (2009), replace `periodic` by
#   into: {shape: rect, width: 0.9 in + wall, height: 0.4 in + wall}

parameters:
  scan: 0       # theta of the beam
  plane: 90     # phi of the beam: 90 is the E-plane, and 0 the H-plane
  wall: 2.54    # between neighbouring guides

sweep: {start: 8.2, stop: 11, points: 57}

blocks:
  air:
    type: radiator
    periodic: {width: 0.9 in + wall, height: 0.4 in + wall, theta: scan, phi: plane}
    apertures:
      mouth: {section: WR-90}

ports:
  in: air.mouth
