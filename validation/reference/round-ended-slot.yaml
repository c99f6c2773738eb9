title: H-plane tee in WR-90, coupled by a slot with round ends
sweep: [9.0, 9.8, 10.6, 12.4]
sections:
  slot: {shape: slot, length: 16, width: 2}
blocks:
  main:
    type: tee
    section: WR-90
    length: 16
    branches:
      slot: {section: slot, wall: right}
  wall: {type: line, section: slot, length: 1.27}
  arm: {type: step, from: slot, to: WR-90}
connections:
  - [main.slot, wall, arm]
ports:
  1: {port: main.1, deembed: 8}
  2: {port: main.2, deembed: 8}
  3: arm.2
