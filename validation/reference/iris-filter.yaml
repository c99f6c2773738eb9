title: A four-pole filter of inductive irises in WR-90
sweep: [10.6, 10.75, 10.8, 10.85, 10.95, 11.05, 11.1, 11.15, 11.3]
sections:
  outer: {shape: rect, width: 10.27, height: 10.16}
  inner: {shape: rect, width: 6.65, height: 10.16}
  middle: {shape: rect, width: 6.18, height: 10.16}
blocks:
  iris1: {type: iris, section: WR-90, opening: outer, thickness: 2}
  cavity1: {type: line, section: WR-90, length: 14.29}
  iris2: {type: iris, section: WR-90, opening: inner, thickness: 2}
  cavity2: {type: line, section: WR-90, length: 15.73}
  iris3: {type: iris, section: WR-90, opening: middle, thickness: 2}
  cavity3: {type: line, section: WR-90, length: 15.73}
  iris4: {type: iris, section: WR-90, opening: inner, thickness: 2}
  cavity4: {type: line, section: WR-90, length: 14.29}
  iris5: {type: iris, section: WR-90, opening: outer, thickness: 2}
connections:
  - [iris1, cavity1, iris2, cavity2, iris3, cavity3, iris4, cavity4, iris5]
ports:
  1: iris1.1
  2: iris5.2
