title: A tight 180 degree E-plane bend in Ka band
sweep: [27, 30, 33.5, 35.1, 39]
blocks:
  bend:
    type: bend
    section: {shape: rect, width: 7.1, height: 3.55}
    plane: E
    radius: 2.25
    angle: 180
ports:
  1: bend.1
  2: bend.2
