# Made by: crossslot synthesize slot-array --guide WR-90 --frequency 9.375 --slots 3 --taper chebyshev:20 --width 1.6 --thickness 1.27
title: Resonant array of 3 slots at 9.375 GHz, with a 20 dB Chebyshev taper

parameters:
  # Of each slot, and of each wall
  width: 1.6
  thickness: 1.27
  # Half a guide wavelength
  pitch: 22.3714
  # Offsets, to either side of the centre line in turn
  x1: 3.083
  x2: 5.383
  x3: 3.094
  # Lengths, from end to end
  l1: 15.465
  l2: 15.881
  l3: 15.51

sections:
  guide: WR-90

sweep: 9.375

blocks:
  array:
    type: slotted-guide
    section: guide
    thickness: thickness
    length: 3*pitch   # each end lies a quarter of a guide wavelength from a slot
    slots:
      repeat: 3
      section: {shape: rect, width: "pick(i, l1, l2, l3)", height: width}
      at: [(i - 2)*pitch, "(-1)^i * pick(i, x1, x2, x3)"]
  end: {type: short, section: guide}

connections:
  - [array, end]

ports: {in: array.1}

far_field: {theta: {start: -90, stop: 90, step: 0.5}, phi: [0, 90]}

specifications:
  - {name: match, return_loss: in, above: 25, from: 9.375, to: 9.375}
  - {name: side lobes along, side_lobe_level: in, phi: 0, below: -19, from: 9.375, to: 9.375}
