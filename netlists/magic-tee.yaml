title: Magic tee in WR-90, matched at 10 GHz
# Symmetry isolates the sum arm from the difference arm at every frequency. Once a window in each
# matches them, the two ends are matched and isolated too.

parameters:
  sum_window: 12.9
  sum_distance: 8.5
  difference_window: 14.48
  difference_distance: 4.21

sweep: {start: 9.5, stop: 10.5, points: 101}

circuits:
  # A length of guide that ends in an inductive window.
  match:
    parameters: {window: 15, distance: 10}
    blocks:
      neck: {type: line, section: WR-90, length: distance}
      plate:
        type: iris
        section: WR-90
        opening: {shape: rect, width: window, height: 0.4 in}
        thickness: 1
    connections:
      - [neck, plate]
    ports: {1: neck.1, 2: plate.2}

blocks:
  tee:
    type: tee
    section: WR-90
    branches:
      h: {section: WR-90, wall: right}
      e: {section: WR-90, wall: top, angle: 90}
  h_arm: {type: match, window: sum_window, distance: sum_distance}
  e_arm: {type: match, window: difference_window, distance: difference_distance}

connections:
  - [tee.h, h_arm]
  - [tee.e, e_arm]

ports:
  1: tee.1
  2: tee.2
  sum: h_arm.2
  difference: e_arm.2

specifications:
  - {return_loss: sum, above: 20, from: 9.96, to: 10.04}
  - {return_loss: difference, above: 20, from: 9.96, to: 10.04}
  - {isolation: [1, 2], above: 20, from: 9.96, to: 10.04}
  - {isolation: [sum, difference], above: 60}
