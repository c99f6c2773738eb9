title: Magic tee in WR-90, matched by a post and a window
# The post stands opposite the difference arm, in the plane of symmetry. It matches the sum arm, and
# the difference arm hardly sees it; that arm has an inductive window.

parameters:
  post: 8.5         # its height
  diameter: 0.66
  post_at: 3.13     # from the main guide's axis, away from the sum arm
  window: 14.51
  distance: 4.19

sweep: {start: 9.5, stop: 10.5, points: 51}

blocks:
  tee:
    type: tee
    section: WR-90
    branches:
      h: {section: WR-90, wall: right}
      e: {section: WR-90, wall: top, angle: 90}
    posts:
      post: {wall: bottom, at: [0, post_at], diameter: diameter, depth: post}
  neck: {type: line, section: WR-90, length: distance}
  plate:
    type: iris
    section: WR-90
    opening: {shape: rect, width: window, height: 0.4 in}
    thickness: 1

connections:
  - [tee.e, neck, plate]

ports: {1: tee.1, 2: tee.2, sum: tee.h, difference: plate.2}

specifications:
  - {return_loss: sum, above: 20, from: 9.8, to: 10.2}
  - {return_loss: difference, above: 20, from: 9.8, to: 10.2}
  - {isolation: [1, 2], above: 20, from: 9.8, to: 10.2}
  - {isolation: [sum, difference], above: 60, from: 9.8, to: 10.2}
