title: Two crossed slots in the narrow wall of WR-90
# The antenna element of Classen (2009), scaled to X band as it was for measurement.
# Lengths are in mm, frequencies in GHz and angles in degrees.
#
#   crossslot run crossed-slot-pair.yaml --set pitch=9.5

parameters:
  pitch: 9.06      # between the centres of the slots
  thickness: 1.2   # of the wall

sweep: {start: 8.2, stop: 12.4, points: 201}

sections:
  slot: {shape: cross, span: 8.0, arm: 1.5}

blocks:
  # Inside: the feed guide, with two openings in its narrow wall.
  feed:
    type: tee
    section: WR-90
    length: 20
    branches:
      a: {section: slot, wall: right, at: [-pitch/2, 0], angle: 45}
      b: {section: slot, wall: right, at: [pitch/2, 0], angle: 45}

  # Through the wall: each slot is a short guide.
  wall_a: {type: line, section: slot, length: thickness}
  wall_b: {type: line, section: slot, length: thickness}

  # Outside: the same two openings in an infinite ground plane.
  air:
    type: radiating-pair
    apertures:
      a: {section: slot, at: [-pitch/2, 0], angle: 45}
      b: {section: slot, at: [pitch/2, 0], angle: 45}

connections:
  - [feed.a, wall_a, air.a]
  - [feed.b, wall_b, air.b]

# Both reference planes lie midway between the slots.
ports:
  1: {port: feed.1, deembed: 10}
  2: {port: feed.2, deembed: 10}
