title: Two square guides coupled over a ground plane, in the E plane
sweep: [9, 10, 12]
blocks:
  air:
    type: radiating-pair
    apertures:
      a: {section: {shape: rect, width: 20, height: 20}}
      b: {section: {shape: rect, width: 18, height: 18}, at: [0, 24]}
ports:
  1: air.a
  2: air.b
