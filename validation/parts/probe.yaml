title: A coaxial probe in front of a short
sweep: {start: 8.2, stop: 12.4, points: 201}
blocks:
  launcher:
    type: tee
    section: WR-90
    length: 13
    branches:
      coax: {section: {shape: coax, outer: 4.1, inner: 1.27, permittivity: 2.1}, wall: top, probe: 5.8}
  back: {type: short, section: WR-90}
connections:
  - [launcher, back]
ports: {guide: launcher.1, coax: launcher.coax}
