title: Launcher from a 50 ohm coaxial line into WR-90
# The line has the sizes of an SMA connector. Its inner conductor runs on as a probe, in front of a
# short, and a screw before it widens the band.

parameters:
  probe: 6.21
  back: 8.34       # from the probe's axis to the short
  offset: 5.01     # of the probe, from the middle of the broad wall
  screw: 1.63
  screw_at: 5.64   # between the launcher and the screw

sweep: {start: 8.2, stop: 12.4, points: 85}

blocks:
  launcher:
    type: tee
    section: WR-90
    length: 2*back
    branches:
      coax:
        section: {shape: coax, outer: 4.1, inner: 1.27, permittivity: 2.1}
        wall: top
        at: [0, offset]
        probe: probe
  gap: {type: line, section: WR-90, length: screw_at}
  match: {type: post, section: WR-90, diameter: 3, depth: screw}
  end: {type: short, section: WR-90}

connections:
  - [match, gap, launcher, end]

ports: {coax: launcher.coax, guide: match.1}

specifications:
  - {return_loss: coax, above: 20, from: 9, to: 11.5}
