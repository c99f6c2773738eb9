title: Circularly polarised crossed slot in the broad wall of WR-90
# Off the centre line, the two parts of the magnetic field are equal and in quadrature. A cross
# there radiates one hand for a wave into port 1, and the other for a wave into port 2.

parameters:
  offset: 5.7   # from the centre line
  span: 15
  arm: 1

sweep: {start: 8.2, stop: 9.2, points: 21}

blocks:
  antenna:
    type: slotted-guide
    section: WR-90
    wall: top
    thickness: 1.27
    length: 20
    slots:
      - {section: {shape: cross, span: span, arm: arm}, at: [0, offset], angle: 45}

ports:
  1: antenna.1
  2: antenna.2

far_field: {theta: {start: -90, stop: 90, step: 2}, phi: [0, 90]}

specifications:
  - {axial_ratio: 1, theta: 0, below: 1, from: 8.3, to: 8.7}
  - {axial_ratio: 1, theta: 0, below: 3, name: axial ratio in the whole band}
