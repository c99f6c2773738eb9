title: Two square guides over a ground plane, at any distance and in any plane
parameters: {second: 18, spacing: 60, plane: 90}
sweep: 10
blocks:
  air:
    type: radiating-pair
    apertures:
      a: {section: {shape: rect, width: 20, height: 20}}
      b:
        section: {shape: rect, width: second, height: second}
        at: [spacing*cos(plane), spacing*sin(plane)]
ports:
  1: air.a
  2: air.b
