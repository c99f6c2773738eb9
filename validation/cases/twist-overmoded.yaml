title: The 45 degree twist above its single-mode band, with every mode that travels
sweep: 16
blocks:
  twist:
    type: twist
    from: {shape: rect, width: 16.16, height: 16.16}
    to: {shape: rect, width: 22.86, height: 22.86}
    angle: -45
ports:
  1: {port: twist.1, modes: propagating}
  2: {port: twist.2, modes: propagating}
