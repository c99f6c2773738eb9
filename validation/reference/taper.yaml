title: A short linear taper in width and height
sweep: [10, 11, 12.4, 14]
blocks:
  taper: {type: taper, from: {shape: rect, width: 15.8, height: 5}, to: WR-90, length: 12}
ports:
  1: taper.1
  2: taper.2
