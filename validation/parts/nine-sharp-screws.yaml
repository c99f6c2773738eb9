title: The four-pole iris filter with sharp corners, and a screw in each cavity and window

parameters:
  w1: 10.27
  w2: 6.65
  w3: 6.18
  l1: 14.29
  l2: 15.73

sweep: {start: 10.4, stop: 11.6, points: 201}

circuits:
  window:
    parameters: {width: 10}
    sections:
      opening: {shape: rect, width: width, height: 0.4 in}
    blocks:
      in: {type: step, from: WR-90, to: opening}
      screw: {type: post, section: opening, length: 2, diameter: 1.4, depth: 1.5}
      out: {type: step, from: opening, to: WR-90}
    connections:
      - [in, screw, out]
    ports: {1: in.1, 2: out.2}

blocks:
  iris: {type: window, repeat: 5, chained: false, width: "pick(i, w1, w2, w3, w2, w1)"}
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
