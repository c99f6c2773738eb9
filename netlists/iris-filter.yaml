title: Four-pole iris filter in WR-90
# The dimensions are those of Aghanim et al., E3S Web of Conferences 351, 01059 (2022).

parameters:
  w1: 10.27   # the openings, from the outside inwards
  w2: 6.65
  w3: 6.18
  l1: 14.29   # the cavities, between the faces of the irises
  l2: 15.73
  # Tuning the five above keeps the filter symmetric; a tolerance study can move all nine.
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

specifications:
  - {return_loss: in, above: 13, from: 10.85, to: 11.08}   # tuning reaches 20 dB
  - {isolation: [in, out], above: 30, to: 10.55, name: lower stop band}
  - {isolation: [in, out], above: 28, from: 11.4, name: upper stop band}
