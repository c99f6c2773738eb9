title: The narrow crossed slot of the thesis's chapter 4, in a wall of no thickness
sweep: [34, 38]
blocks:
  guide:
    type: slotted-guide
    section: {shape: rect, width: 7.1, height: 3.55}
    wall: right
    thickness: 0
    length: 4
    slots:
      - {section: {shape: cross, span: 3.55, arm: 0.3}, angle: 45}
ports:
  1: {port: guide.1, deembed: 2}
  2: {port: guide.2, deembed: 2}
