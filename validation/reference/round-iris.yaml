title: A round hole in a plate across WR-90
sweep: [8.2, 9.0, 9.8, 10.6, 11.4, 12.4]
blocks:
  iris: {type: iris, section: WR-90, opening: {shape: circle, diameter: 9}, thickness: 1}
ports:
  1: iris.1
  2: iris.2
