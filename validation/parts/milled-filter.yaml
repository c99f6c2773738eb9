title: The four-pole iris filter, milled with a 6 mm cutter

parameters:
  w1: 10.27   # the openings, from the outside inwards
  w2: 6.65
  w3: 6.18
  l1: 14.29   # the cavities, between the faces of the irises
  l2: 15.73
  w4: w2
  w5: w1
  l3: l2
  l4: l1

sweep: {start: 10.4, stop: 11.6, points: 201}

circuits:
  # A full-height window. Each use below gives its own `width`.
  window:
    parameters: {width: 10}
    blocks:
      plate:
        type: iris
        section: WR-90
        opening: {shape: rect, width: width, height: 0.4 in}
        thickness: 2
        tool_radius: 3
    ports: {1: plate.1, 2: plate.2}

blocks:
  iris1: {type: window, width: w1}
  iris2: {type: window, width: w2}
  iris3: {type: window, width: w3}
  iris4: {type: window, width: w4}
  iris5: {type: window, width: w5}
  cavity1: {type: line, section: WR-90, length: l1}
  cavity2: {type: line, section: WR-90, length: l2}
  cavity3: {type: line, section: WR-90, length: l3}
  cavity4: {type: line, section: WR-90, length: l4}

connections:
  - [iris1, cavity1, iris2, cavity2, iris3, cavity3, iris4, cavity4, iris5]

ports:
  in: iris1.1
  out: iris5.2
