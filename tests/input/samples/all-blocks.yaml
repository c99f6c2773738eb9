format: 1
title: Every kind of key
units: {length: mm, frequency: GHz}
parameters: {a: 0.9 in, b: 10.16, n: 2, half: b/2 - 0.5}
sweep: {start: 9, stop: 11, step: 0.5}
accuracy: 1e-2
conductivity: copper
sections:
  filled: {shape: WR-90, permittivity: 2.1, loss_tangent: 2e-4}
  low: {shape: rect, width: a, height: half}
  ridged: {shape: ridge, width: 20, height: 9, ridge_width: 5, gap: 3, radius: 0.5}
  wedge: {shape: polygon, points: [[-9, -4], [9, -4], [0, 4]]}
circuits:
  cell: {file: parts.yaml, circuit: cell}
  whole: {file: parts.yaml}
blocks:
  part: {type: touchstone, file: part.s2p, section: WR-90}
  plug: &line {type: line, section: filled, length: 3}
  gap: {<<: *line, section: WR-90}
  row: {type: cell, repeat: n, index: k, size: 5 + k}
  other: {type: whole}
  turn: {type: bend, section: WR-90, plane: H, radius: 20, angle: 90}
  hole: {type: iris, section: WR-90, opening: wedge, thickness: 0, at: [1, 0], angle: 5}
  slots:
    type: slotted-guide
    section: WR-90
    thickness: 1
    coupling: none
    guides:
      g:
        at: [0, 5]
        slots:
          - {file: slots.csv, width: 2}
          - {repeat: 2, at: [30 + 20*i, 3], section: {shape: slot, length: 14, width: 2}}
  split:
    type: junction
    from: WR-90
    to: {half: {repeat: 2, section: low, at: [0, (i - 1.5)*(b - half)]}}
  flare: {type: taper, from: low, to: WR-90, length: 30, profile: cosine}
  rib: {type: step, from: low, to: ridged}
  end: {type: short, section: ridged}
connections:
  - [part, plug, gap, row, other, turn, hole, slots.g, split.1]
  - {repeat: 1, chain: [split.half.$i, flare]}
  - [split.half.2, rib, end]
ports:
  in: {port: part.1, modes: [TE10], deembed: 1}
  out: flare.2
far_field: {theta: [0, 30], phi: 0}
excitation: {in: 1, out: {amplitude: 0.5, phase: 90}}
specifications:
  - {return_loss: in, above: 3, from: 9.5, to: 10}
  - {gain: excitation, theta: 30, above: 0}
  - {insertion_loss: [in, out], below: 30, name: through}
