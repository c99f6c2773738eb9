title: An unmatched magic tee in WR-90
sweep: [8.2, 9.6, 11, 12.4]
blocks:
  tee:
    type: tee
    section: WR-90
    length: 22.86
    branches:
      e: {section: WR-90, wall: top, angle: 90}
      h: {section: WR-90, wall: right}
ports:
  1: tee.1
  2: tee.2
  e: tee.e
  h: tee.h
