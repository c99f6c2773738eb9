title: Resonant array of eight longitudinal slots in WR-90, with a tapered excitation
# The slots lie half a guide wavelength apart, on alternate sides of the centre line, so that
# they radiate in phase. Their offsets set the taper, and their lengths make them resonant.

parameters:
  f0: 9.375 GHz
  a: 0.9 in
  guide_wavelength: 1/sqrt((f0/c0)^2 - 1/(2*a)^2)
  pitch: guide_wavelength/2
  # From the ends to the middle, tuned for a 25 dB Chebyshev taper: 0.378, 0.584, 0.842, 1.
  x1: 1.26
  x2: 1.96
  x3: 2.78
  x4: 3.25
  l1: 15.15
  l2: 15.24
  l3: 15.36
  l4: 15.44

sweep: {start: 9.175, stop: 9.575, points: 41}

blocks:
  array:
    type: slotted-guide
    section: WR-90
    wall: top
    thickness: 1.27
    length: 8*pitch   # ends a quarter of a guide wavelength after the last slot
    slots:
      repeat: 8
      at:
        - (i - 4.5)*pitch
        - (-1)^i * pick(min(i, 9 - i), x1, x2, x3, x4)
      length: pick(min(i, 9 - i), l1, l2, l3, l4)
      width: 1.6
  end: {type: short, section: WR-90}

connections:
  - [array, end]

ports:
  in: array.1

far_field: {theta: {start: -90, stop: 90, step: 0.5}, phi: [0, 90]}

specifications:
  - {return_loss: in, above: 20, from: 9.325, to: 9.425}
  - {gain: in, theta: 0, phi: 0, above: 13}
  - {name: side lobes along the row, side_lobe_level: in, phi: 0, below: -24, from: 9.375, to: 9.375}
  # The offsets alternate, which raises second-order lobes near the horizon, far from that plane.
  - {name: all side lobes, side_lobe_level: in, below: -11, from: 9.375, to: 9.375}
