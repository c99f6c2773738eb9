title: Centred step from a Ku-band to an X-band guide, with its higher modes
sweep: [21, 24, 27, 31.5, 34]
blocks:
  step:
    type: step
    from: {shape: rect, width: 15.8, height: 7.9}
    to: {shape: rect, width: 22.9, height: 10.2}
ports:
  1: {port: step.1, modes: [TE10, TE30]}
  2: {port: step.2, modes: [TE10, TE30, TE12, TM12]}
