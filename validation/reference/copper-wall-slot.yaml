title: A resonant slot in the broad wall of a copper guide
sweep: 9
conductivity: copper
sections:
  slot: {shape: rect, width: 15.4, height: 1.6}
blocks:
  feed:
    type: tee
    section: WR-90
    length: 43.4
    branches:
      slot: {section: slot, wall: top, at: [0, 3]}
  wall: {type: line, section: slot, length: 1.27}
  air:
    type: radiator
    apertures:
      slot: {section: slot, at: [0, 3]}
connections:
  - [feed.slot, wall, air.slot]
ports: {1: feed.1, 2: feed.2}
