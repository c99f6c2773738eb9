"""Where each port lies in its part. A frame is a 4 x 4 matrix with columns x, y, z, origin."""

import math

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Placement
from crossslot.structure.parts import Bend, Guide, Opening, Part, Shaped, Taper, has_known_shape

# Half a turn about the up direction, which brings two flanges face to face.
ABOUT_FACE = np.diag([-1.0, 1.0, -1.0, 1.0])
WALL_NORMALS = {"top": 1j, "bottom": -1j, "right": 1 + 0j, "left": -1 + 0j}


def face_frame(part: Part, port: str) -> Array:
    """The frame of a port's section. The part's own origin is at its front."""
    if isinstance(part, Shaped):
        return part.port_frame(port)
    face = part.face(port)
    if isinstance(part, Guide) and isinstance(face, Opening):
        plane = _wall(part, WALL_NORMALS[face.wall])
    else:
        plane = np.eye(4) if part.is_front(port) else station(part, 1)
    return plane @ in_plane(face.placement)


def outward_frame(part: Part, port: str) -> Array:
    """As `face_frame`, but with z pointing out of the part."""
    frame = face_frame(part, port)
    return frame @ ABOUT_FACE if part.is_front(port) else frame


def station(part: Part, share: float) -> Array:
    """The cross-sectional plane at `share` of the way from the part's front to its back."""
    if isinstance(part, Bend):
        return _turned(part.towards, part.radius, share * part.angle)
    frame = np.eye(4)
    if isinstance(part, Guide | Taper):
        frame[2, 3] = share * part.length
    elif not has_known_shape(part):
        # Its true shape is unknown; this length only keeps a drawing readable.
        frame[2, 3] = share * max(f.section.shape.outline.size for f in part.fronts + part.backs)
    return frame


def in_plane(placement: Placement) -> Array:
    frame = np.eye(4)
    columns = np.array([placement.turn(1 + 0j), placement.turn(1j), 0, placement.centre])
    frame[0], frame[1] = columns.real, columns.imag
    return frame


def in_space(frame: Array, points: Array) -> Array:
    """`[P, 3]` positions of the complex `points` of a frame's x-y plane."""
    return frame[:3, 3] + np.outer(points.real, frame[:3, 0]) + np.outer(points.imag, frame[:3, 1])


def from_frame(frame: Array, points: Array) -> Array:
    """`[..., 3]` positions of a frame's own `points`."""
    return np.asarray(points @ frame[:3, :3].T + frame[:3, 3])


def to_frame(frame: Array, points: Array) -> Array:
    return np.asarray((points - frame[:3, 3]) @ frame[:3, :3])


def _wall(guide: Guide, normal: complex) -> Array:
    """The wall seen from outside: x along the guide, z the outward normal."""
    _, corner = guide.section.shape.outline.bounds
    nx, ny = normal.real, normal.imag
    return np.array(
        [
            [0, ny, nx, nx * corner.real],
            [0, -nx, ny, ny * corner.imag],
            [1, 0, 0, guide.length / 2],
            [0, 0, 0, 1],
        ]
    )


def _turned(towards: complex, radius: float, angle: float) -> Array:
    inwards, ahead = np.array([towards.real, towards.imag, 0]), np.array([0, 0, 1.0])
    generator = np.outer(inwards, ahead) - np.outer(ahead, inwards)
    frame = np.eye(4)
    frame[:3, :3] += math.sin(angle) * generator + (1 - math.cos(angle)) * generator @ generator
    frame[:3, 3] = radius * (inwards - frame[:3, :3] @ inwards)
    return frame
