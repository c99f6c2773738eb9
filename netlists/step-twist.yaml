title: A 90-degree step twist in WR-90
# Three plates, each with a WR-90 opening, turn the guide in four steps. The plates are about a
# quarter of a guide wavelength thick, so that the echoes of the steps cancel.

parameters:
  outer: 18     # the first and the last step, in degrees
  inner: 45 - outer
  l1: 9.5       # the outer plates
  l2: 9.5       # the middle one

sweep: {start: 8.2, stop: 12.4, points: 201}

blocks:
  step1: {type: twist, from: WR-90, angle: outer}
  step2: {type: twist, from: WR-90, angle: inner}
  step3: {type: twist, from: WR-90, angle: inner}
  step4: {type: twist, from: WR-90, angle: outer}
  plate1: {type: line, section: WR-90, length: l1}
  plate2: {type: line, section: WR-90, length: l2}
  plate3: {type: line, section: WR-90, length: l1}

connections:
  - [step1, plate1, step2, plate2, step3, plate3, step4]

ports:
  in: step1.1
  out: step4.2

specifications:
  - {return_loss: in, above: 28, from: 8.7, to: 12.4}
