title: Four-pole filter, milled with a 4 mm cutter, with a tuning screw in each cavity
# The cavities are cut a little short, so that each screw can tune both ways.

parameters:
  w1: 10.226  # the openings, from the outside inwards
  w2: 6.293
  w3: 5.752
  l1: 14.0    # the cavities, between the faces of the irises
  l2: 15.5
  d1: 1.108   # how far the screws reach in
  d2: 1.206
  w4: w2
  w5: w1
  l3: l2
  l4: l1
  d3: d2
  d4: d1

sweep: {start: 10.5, stop: 11.45, step: 0.01}
accuracy: 0.003

blocks:
  iris:
    repeat: 5
    chained: false
    type: iris
    section: WR-90
    opening: {shape: rect, width: "pick(i, w1, w2, w3, w4, w5)", height: 0.4 in}
    thickness: 2
    tool_radius: 2
  cavity:
    repeat: 4
    chained: false
    type: post
    section: WR-90
    length: pick(i, l1, l2, l3, l4)
    diameter: 3
    depth: pick(i, d1, d2, d3, d4)

connections:
  - {repeat: 4, chain: [iris.$i, cavity.$i, iris.$(i + 1)]}

ports: {in: iris.1.1, out: iris.5.2}

specifications:
  - {name: pass band, return_loss: in, above: 20, from: 10.85, to: 11.08}
  - {name: lower stop band, isolation: [in, out], above: 30, to: 10.55}
  - {name: upper stop band, isolation: [in, out], above: 28, from: 11.4}
