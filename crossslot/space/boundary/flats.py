"""Flat faces that lie in one plane: those that face each other cancel, and the others join."""

from collections.abc import Iterator

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Outline
from crossslot.sections.curves import Edge
from crossslot.space.boundary.curves import SAMPLES, Curve, Segment
from crossslot.space.boundary.faces import Face
from crossslot.space.boundary.grouping import groups, meeting_boxes
from crossslot.space.boundary.overlay import overlay
from crossslot.space.boundary.surfaces import Plane
from crossslot.structure.frames import ABOUT_FACE, to_frame


def merged_flats(faces: list[Face], slack: float) -> list[Face]:
    flats, merged = [], []
    for face in faces:
        if isinstance(face.surface, Plane) and all(isinstance(c, Segment) for c in face.curves):
            flats.append((face, face.surface.frame))
        else:
            merged.append(face)
    rims = [np.concatenate([c.points(SAMPLES) for c in face.loops[0]]) for face, _ in flats]
    frames = np.array([frame for _, frame in flats])
    for group in groups(len(flats), _touching(frames, rims, slack)):
        largest = max(group, key=lambda i: np.linalg.norm(np.ptp(rims[i], axis=0)))
        merged += _merged([flats[i][0] for i in group], frames[largest], slack)
    return merged


def _touching(frames: Array, rims: list[Array], slack: float) -> Iterator[tuple[int, int]]:
    """The pairs that lie in one plane, and whose boxes meet."""
    for pair in meeting_boxes(rims, slack):
        heights = (abs(to_frame(frames[i], rims[j])[:, 2]).max() for i, j in (pair, pair[::-1]))
        if abs(frames[pair[0], :3, 2] @ frames[pair[1], :3, 2]) > 0.999 and min(heights) < slack:
            yield pair


def _merged(faces: list[Face], frame: Array, slack: float) -> Iterator[Face]:
    """A port keeps a face of its own."""
    if len(faces) == 1:
        yield from faces
        return
    outlines = [_flattened(face, frame) for face in faces]
    areas = [each if each.area > 0 else _reversed(each) for each in outlines]
    edges = list[Edge]()
    for face, outline, area in zip(faces, outlines, areas, strict=True):
        opposite = (b for a, b in zip(outlines, areas, strict=True) if a.area * outline.area < 0)
        if face.may_be_port and not any(map(area.overlaps, opposite)):
            yield face
        else:
            edges += outline.edges
    for sense, loops in overlay(edges, slack):
        placed: list[list[Curve]] = [
            [
                Segment.placed(edge if sense > 0 else edge.reversed(), frame)
                for edge in loop[::sense]
            ]
            for loop in loops
        ]
        yield Face(Plane(frame if sense > 0 else frame @ ABOUT_FACE), placed)


def _flattened(face: Face, frame: Array) -> Outline:
    """It runs clockwise if the face points against the frame's z."""
    edges = tuple(curve.flattened(frame) for curve in face.curves if isinstance(curve, Segment))
    return Outline(edges, len(edges) - len(face.loops[0]))


def _reversed(outline: Outline) -> Outline:
    edges = (edge.reversed() for loop in outline.loops for edge in loop[::-1])
    return Outline(tuple(edges), outline.of_hole)
