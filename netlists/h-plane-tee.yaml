title: H-plane tee in WR-90, matched at 10 GHz
# A wave into the branch leaves both ends, in phase. An inductive window matches it.

parameters:
  window: 12.94   # the width of its opening
  distance: 9.27  # from the inner face of the narrow wall

sweep: {start: 9, stop: 11, points: 101}

blocks:
  tee:
    type: tee
    section: WR-90
    branches:
      arm: {section: WR-90, wall: right}
  neck: {type: line, section: WR-90, length: distance}
  match:
    type: iris
    section: WR-90
    opening: {shape: rect, width: window, height: 0.4 in}
    thickness: 1

connections:
  - [tee.arm, neck, match]

ports:
  1: tee.1
  2: tee.2
  3: match.2

specifications:
  - {return_loss: 3, above: 20, from: 9.94, to: 10.06}
