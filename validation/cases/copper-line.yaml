title: Copper WR-90, with four of its modes
parameters: {length: 100}
sweep: [8.2, 10, 12.4, 15, 18, 21, 25]
blocks:
  line: {type: line, section: {shape: WR-90, conductivity: copper}, length: length}
ports:
  1: {port: line.1, modes: [TE10, TE20, TE11, TM11]}
  2: {port: line.2, modes: [TE10, TE20, TE11, TM11]}
