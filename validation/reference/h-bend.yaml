title: A tight 90 degree H-plane bend in WR-90
sweep: [8.2, 9.0, 9.8, 10.6, 11.4, 12.4]
blocks:
  bend: {type: bend, section: WR-90, plane: H, radius: 15, angle: 90}
ports:
  1: bend.1
  2: bend.2
