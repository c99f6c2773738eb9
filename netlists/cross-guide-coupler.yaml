title: Cross-guide directional coupler in WR-90
# Two guides cross at a right angle and share a broad wall. Two crossed slots on its diagonal
# lie where the magnetic field is nearly circular, so each launches a wave one way only.

parameters:
  offset: 5.5     # of each slot from both centre lines
  span: 8.5
  arm: 1.5
  thickness: 1    # of the shared wall

sweep: {start: 8.2, stop: 12.4, points: 201}

sections:
  slot: {shape: cross, span: span, arm: arm}

blocks:
  main:
    type: tee
    section: WR-90
    length: 0.9 in
    branches:
      a: {section: slot, wall: top, at: [-offset, -offset]}
      b: {section: slot, wall: top, at: [offset, offset]}
  wall: {type: line, section: slot, length: thickness, repeat: 2, chained: false}
  # This guide runs along the x axis of the first. Seen from its side of the wall, x and y of
  # each slot are exchanged, and the angle that keeps the slot's up is -90 degrees.
  side:
    type: tee
    section: WR-90
    length: 0.9 in
    branches:
      a: {section: slot, wall: bottom, at: [-offset, -offset], angle: -90}
      b: {section: slot, wall: bottom, at: [offset, offset], angle: -90}

connections:
  - [main.a, wall.1, side.a]
  - [main.b, wall.2, side.b]

ports:
  in: main.1
  through: main.2
  coupled: side.1
  isolated: side.2

specifications:
  - {coupling: [in, coupled], above: 26.5, below: 30}
  - {isolation: [in, isolated], above: 50}
