title: The crossed-slot pair as the chain of junctions in Classen's thesis
# Fig. 5.7 and 6.3 of Classen (2009) reach each turned cross through steps and twists of zero
# length, so that only rectangles meet the feed and the half-space. The hardware and the ports
# are those of crossed-slot-pair.yaml, which is the way to write a real design.

parameters:
  pitch: 9.06
  thickness: 1.2
  span: 8
  arm: 1.5
  # The helper sections are our choice. Each holds the turned cross, so none changes the metal.
  wide: 1.01*sqrt(2)*span
  tight: 1.01*(span + arm)/sqrt(2)

sweep: {start: 8.2, stop: 12.4, points: 201}

sections:
  branch: {shape: rect, width: tight, height: 0.4 in}
  large: {shape: rect, width: wide, height: wide}
  square: {shape: rect, width: span, height: span}
  cross: {shape: cross, span: span, arm: arm}
  mouth: {shape: rect, width: tight, height: tight}

circuits:
  slot:
    blocks:
      widen: {type: step, from: branch, to: large}
      turn: {type: twist, from: large, to: square, angle: 45}
      enter: {type: cross-guide, from: square, to: cross}
      wall: {type: line, section: cross, length: thickness}
      leave: {type: cross-guide, from: cross, to: square}
      turn_back: {type: twist, from: square, to: large, angle: -45}
      narrow: {type: step, from: large, to: mouth}
    connections:
      - [widen, turn, enter, wall, leave, turn_back, narrow]
    ports: {1: widen.1, 2: narrow.2}

blocks:
  feed:
    type: tee
    section: WR-90
    length: 20
    branches:
      a: {section: branch, wall: right, at: [-pitch/2, 0]}
      b: {section: branch, wall: right, at: [pitch/2, 0]}
  slot_a: {type: slot}
  slot_b: {type: slot}
  air:
    type: radiating-pair
    apertures:
      a: {section: mouth, at: [-pitch/2, 0]}
      b: {section: mouth, at: [pitch/2, 0]}

connections:
  - [feed.a, slot_a, air.a]
  - [feed.b, slot_b, air.b]

ports:
  1: {port: feed.1, deembed: 10}
  2: {port: feed.2, deembed: 10}
