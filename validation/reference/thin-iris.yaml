title: A resonant window in a sheet of no thickness
sweep: [8.2, 9.0, 9.8, 10.6, 11.4, 12.4]
blocks:
  iris: {type: iris, section: WR-90, opening: {shape: rect, width: 14, height: 4}, thickness: 0}
ports:
  1: iris.1
  2: iris.2
