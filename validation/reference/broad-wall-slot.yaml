title: A resonant longitudinal slot in the broad wall of WR-90
sweep: [8.4, 9.0, 9.4, 10.4]
sections:
  slot: {shape: rect, width: 15.4, height: 1.6}
blocks:
  feed:
    type: tee
    section: WR-90
    length: 20
    branches:
      slot: {section: slot, wall: top, at: [0, 3]}
  wall: {type: line, section: slot, length: 1.27}
  air:
    type: radiator
    apertures:
      slot: {section: slot, at: [0, 3]}
connections:
  - [feed.slot, wall, air.slot]
ports:
  1: {port: feed.1, deembed: 10}
  2: {port: feed.2, deembed: 10}
