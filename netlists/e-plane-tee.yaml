title: E-plane tee in WR-90, matched at 10 GHz
# A wave into the branch leaves both ends, in opposite phase. An inductive window matches it.

parameters:
  window: 13.94   # the width of its opening
  distance: 4.44  # from the inner face of the broad wall

sweep: {start: 9, stop: 11, points: 101}

blocks:
  tee:
    type: tee
    section: WR-90
    branches:
      # In a wall's plane x runs along the guide, so 90 degrees puts the wide side across it.
      arm: {section: WR-90, wall: top, angle: 90}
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
  - {return_loss: 3, above: 20, from: 9.8, to: 10.2}
