title: A resonant slot in a plate across WR-90, with square or round ends
parameters: {length: 15.5, width: 1.55, radius: 0}
sweep: [9, 9.5, 10, 10.5, 11]
blocks:
  plate:
    type: iris
    section: WR-90
    opening: {shape: rect, width: length, height: width, radius: radius}
    thickness: 1.27
ports:
  1: plate.1
  2: plate.2
