title: A resonant slot in a copper plate across WR-90, between its leads
conductivity: copper
sweep: [9.5, 10.0]
blocks:
  lead: {type: line, section: WR-90, length: 12, repeat: 2, chained: false}
  slot: {type: iris, section: WR-90, opening: {shape: rect, width: 15, height: 1}, thickness: 1.5}
connections:
  - [lead.1, slot, lead.2]
ports: {1: lead.1.1, 2: lead.2.2}
