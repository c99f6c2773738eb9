title: The four-pole iris filter, milled with a 6 mm cutter, with a screw in each cavity and window

parameters:
  w1: 10.27
  w2: 6.65
  w3: 6.18
  l1: 14.29
  l2: 15.73

sweep: {start: 10.4, stop: 11.6, points: 201}

blocks:
  iris:
    type: iris
    repeat: 5
    chained: false
    section: WR-90
    opening: {shape: rect, width: "pick(i, w1, w2, w3, w2, w1)", height: 0.4 in}
    thickness: 2
    tool_radius: 3
    posts:
      screw: {diameter: 2.5, depth: 1.5}
  cavity:
    type: post
    repeat: 4
    chained: false
    section: WR-90
    length: pick(i, l1, l2, l2, l1)
    diameter: 3
    depth: 1

connections:
  - {repeat: 4, chain: [iris.$i, cavity.$i, iris.$(i + 1)]}

ports: {in: iris.1.1, out: iris.5.2}
