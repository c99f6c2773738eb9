title: An E-plane tee of copper
sweep: [11, 16]
conductivity: copper
sections:
  main: {shape: rect, width: 15.8, height: 3.95}
  branch: {shape: rect, width: 15.8, height: 7.9}
blocks:
  tee:
    type: tee
    section: main
    length: 27.9
    branches:
      3: {section: branch, wall: top, angle: 90}
  lead: {type: line, section: branch, length: 10}
connections:
  - [tee.3, lead]
ports: {1: tee.1, 2: tee.2, 3: lead.2}
