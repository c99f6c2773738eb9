title: Two WR-90 guides, turned by 30 degrees
sweep: [8.2, 9.6, 11, 12.4]
blocks:
  twist: {type: twist, from: WR-90, angle: 30}
ports:
  1: twist.1
  2: twist.2
