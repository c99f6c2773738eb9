title: A dielectric plug in WR-90, with ports at its faces
parameters: {length: 12, permittivity: 2.55, tangent: 0}
sweep: 10
sections:
  filled: {shape: WR-90, permittivity: permittivity, loss_tangent: tangent}
blocks:
  before: {type: line, section: WR-90, length: 5}
  plug: {type: line, section: filled, length: length}
  behind: {type: line, section: WR-90, length: 5}
connections:
  - [before, plug, behind]
ports:
  1: {port: before.1, deembed: 5}
  2: {port: behind.2, deembed: 5}
