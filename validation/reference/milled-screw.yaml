title: A milled iris with a screw in its window that is wider than the plate is thick
sweep: [8.2, 10.3, 12.4]
blocks:
  iris:
    type: iris
    section: WR-90
    opening: {shape: rect, width: 8, height: 10.16}
    thickness: 2
    tool_radius: 3
    posts:
      screw: {diameter: 3, depth: 4}
ports: {1: iris.1, 2: iris.2}
