title: A thick capacitive iris in copper WR-90, between its leads
conductivity: copper
sweep: [8.5, 10.0, 12.0]
blocks:
  lead: {type: line, section: WR-90, length: 9, repeat: 2, chained: false}
  gap: {type: iris, section: WR-90, opening: {shape: rect, width: 22.86, height: 0.6}, thickness: 3}
connections:
  - [lead.1, gap, lead.2]
ports: {1: lead.1.1, 2: lead.2.2}
