"""Seeded solids that are hard to mesh, made by Open CASCADE: thin walls, tangent holes, and trims through poles."""

import math
from collections.abc import Callable
from random import Random

from OCP.BRepAlgoAPI import BRepAlgoAPI_Common, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_NurbsConvert,
    BRepBuilderAPI_Transform,
)
from OCP.BRepFilletAPI import BRepFilletAPI_MakeChamfer, BRepFilletAPI_MakeFillet
from OCP.BRepOffsetAPI import BRepOffsetAPI_MakePipe, BRepOffsetAPI_MakeThickSolid, BRepOffsetAPI_ThruSections
from OCP.BRepPrimAPI import (
    BRepPrimAPI_MakeBox,
    BRepPrimAPI_MakeCone,
    BRepPrimAPI_MakeCylinder,
    BRepPrimAPI_MakeRevol,
    BRepPrimAPI_MakeSphere,
    BRepPrimAPI_MakeTorus,
)
from OCP.collections import Array1_gp_Pnt, List_TopoDS_Shape
from OCP.GC import GC_MakeArcOfCircle
from OCP.Geom import Geom_BezierCurve
from OCP.gp import gp_Ax1, gp_Ax2, gp_Circ, gp_Dir, gp_Elips, gp_Pnt, gp_Trsf, gp_Vec
from OCP.TopAbs import TopAbs_EDGE
from OCP.TopoDS import TopoDS, TopoDS_Shape

from program import faces, parts

Point = tuple[float, float, float]
ORIGIN: Point = (0, 0, 0)
UP: Point = (0, 0, 1)


def axes(at: Point = ORIGIN, along: Point = UP, turn: float = 0) -> gp_Ax2:
    """`turn` moves the seam of what is built on them."""
    frame = gp_Ax2(gp_Pnt(*at), gp_Dir(*along))
    return frame.Rotated(frame.Axis(), turn)


def direction(random: Random) -> Point:
    """Along an axis half of the time, where seams and poles line up."""
    if random.random() < 0.5:
        return random.choice([(1, 0, 0), (0, 1, 0), (0, 0, 1), (-1, 0, 0), (0, -1, 0), (0, 0, -1)])
    return (random.gauss(0, 1), random.gauss(0, 1), random.gauss(0, 1))


def angle(random: Random) -> float:
    return random.choice([random.randrange(4) * math.pi / 2, random.uniform(0, math.tau)])


def wall(random: Random) -> float:
    """A share of a radius, from a thousandth to a tenth."""
    return math.pow(10, random.uniform(-3, -1))


def box(corner: Point, sides: Point) -> TopoDS_Shape:
    return BRepPrimAPI_MakeBox(gp_Pnt(*corner), *sides).Shape()


def cylinder(frame: gp_Ax2, radius: float, height: float) -> TopoDS_Shape:
    return BRepPrimAPI_MakeCylinder(frame, radius, height).Shape()


def sphere(frame: gp_Ax2, radius: float) -> TopoDS_Shape:
    return BRepPrimAPI_MakeSphere(frame, radius).Shape()


def cut(shape: TopoDS_Shape, tool: TopoDS_Shape) -> TopoDS_Shape:
    return BRepAlgoAPI_Cut(shape, tool).Shape()


def combined(random: Random, shape: TopoDS_Shape, tool: TopoDS_Shape) -> TopoDS_Shape:
    operation = random.choice([BRepAlgoAPI_Cut, BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse, BRepAlgoAPI_Common])
    return operation(shape, tool).Shape()


def wire(curve: object) -> TopoDS_Shape:
    return BRepBuilderAPI_MakeWire(BRepBuilderAPI_MakeEdge(curve).Edge()).Wire()


def bezier(points: list[Point]) -> Geom_BezierCurve:
    array = Array1_gp_Pnt(1, len(points))
    for k, point in enumerate(points, 1):
        array.SetValue(k, gp_Pnt(*point))
    return Geom_BezierCurve(array)


def primitive(random: Random) -> TopoDS_Shape:
    """On whole numbers half of the time, so that faces touch and coincide."""
    length: Callable[[int, int], float] = random.choice([random.randint, random.uniform])
    frame = axes((length(-4, 4), length(-4, 4), length(-4, 4)), direction(random), angle(random))
    match random.randrange(5):
        case 0:
            return BRepPrimAPI_MakeBox(frame, length(3, 12), length(3, 12), length(3, 12)).Shape()
        case 1:
            return cylinder(frame, length(1, 7), length(3, 15))
        case 2:
            return sphere(frame, length(2, 8))
        case 3:
            return BRepPrimAPI_MakeCone(frame, length(3, 7), random.choice([0, 0, 1, 2]), length(3, 12)).Shape()
        case _:
            return BRepPrimAPI_MakeTorus(frame, length(4, 8), length(1, 3)).Shape()


def boolean(random: Random) -> TopoDS_Shape:
    shape = primitive(random)
    for _ in range(random.randint(1, 3)):
        shape = combined(random, shape, primitive(random))
    return shape


def fillet(random: Random) -> TopoDS_Shape:
    shape = combined(random, primitive(random), primitive(random)) if random.random() < 0.6 else primitive(random)
    maker = random.choice([BRepFilletAPI_MakeFillet, BRepFilletAPI_MakeFillet, BRepFilletAPI_MakeChamfer])(shape)
    radius, share = random.choice([0.05, 0.3, 1, random.uniform(0.1, 2.5)]), random.choice([0.2, 1])
    for edge in parts(shape, TopAbs_EDGE):
        if random.random() < share:
            maker.Add(radius, TopoDS.Edge(edge))
    return maker.Shape()


def shell(random: Random) -> TopoDS_Shape:
    shape = random.choice([primitive, fillet, loft])(random)
    opening, maker = List_TopoDS_Shape(), BRepOffsetAPI_MakeThickSolid()
    opening.Append(random.choice(faces(shape)))
    maker.MakeThickSolidByJoin(shape, opening, -5 * wall(random), 1e-5)
    return maker.Shape()


def section(random: Random, frame: gp_Ax2, radius: float) -> TopoDS_Shape:
    match random.randrange(3):
        case 0:
            return wire(gp_Circ(frame, radius))
        case 1:
            return wire(gp_Elips(frame, radius, radius * random.uniform(0.1, 0.9)))
        case _:
            polygon, count = BRepBuilderAPI_MakePolygon(), random.randint(3, 6)
            corner = frame.Location().Translated(gp_Vec(frame.XDirection()) * radius)
            for k in range(count):
                polygon.Add(corner.Rotated(frame.Axis(), math.tau * k / count))
            polygon.Close()
            return polygon.Wire()


def loft(random: Random) -> TopoDS_Shape:
    maker, count = BRepOffsetAPI_ThruSections(True, random.random() < 0.3), random.randint(2, 4)
    for k in range(count):
        frame = axes((random.uniform(-1, 1), random.uniform(-1, 1), 6 * k), UP, random.uniform(0, 0.5))
        maker.AddWire(section(random, frame, random.uniform(2, 6)))
    if random.random() < 0.3:
        maker.AddVertex(BRepBuilderAPI_MakePolygon(gp_Pnt(0, 0, 6 * count), gp_Pnt()).FirstVertex())
    return maker.Shape() if random.random() < 0.6 else combined(random, maker.Shape(), primitive(random))


def sweep(random: Random) -> TopoDS_Shape:
    bends: list[Point] = [(random.uniform(-25, 25), random.uniform(-25, 25), 30 * k) for k in (2, 3, 4)]
    path, radius = wire(bezier([ORIGIN, (0, 0, 30), *bends])), random.choice([0.2, 1, 3])
    profile = BRepBuilderAPI_MakeFace(section(random, axes(turn=angle(random)), radius), True)
    if random.random() < 0.3:
        profile = BRepBuilderAPI_MakeFace(wire(gp_Circ(axes(), radius)), True)
        profile.Add(wire(gp_Circ(axes(ORIGIN, (0, 0, -1), angle(random)), radius * (1 - wall(random)))))
    return BRepOffsetAPI_MakePipe(path, profile.Face()).Shape()


def revolved(random: Random) -> TopoDS_Shape:
    """An arc between two points of the axis makes an apple or a lemon, and a Bézier curve a surface with poles."""
    bulge = random.uniform(1, 12)
    low, high = gp_Pnt(0, 0, -5), gp_Pnt(0, 0, 5)
    arc = GC_MakeArcOfCircle(low, gp_Pnt(bulge, 0, 0), high).Value()
    curve = random.choice([arc, bezier([(0, 0, -5), (bulge, 0, -5), (random.uniform(1, 9), 0, 2), (0, 0, 5)])])
    outline = BRepBuilderAPI_MakeWire(wire(curve))
    outline.Add(BRepBuilderAPI_MakeEdge(high, low).Edge())
    profile = BRepBuilderAPI_MakeFace(outline.Wire(), True).Face()
    shape = BRepPrimAPI_MakeRevol(profile, axes().Axis(), random.choice([math.tau, random.uniform(1, 6)])).Shape()
    return shape if random.random() < 0.4 else combined(random, shape, primitive(random))


def thin(random: Random) -> TopoDS_Shape:
    radius, share = random.uniform(2, 20), wall(random)
    outer, inner = axes(turn=angle(random)), axes((radius * share * random.choice([0, 0.7]), 0, 0), UP, angle(random))
    bore = radius * (1 - share)
    match random.randrange(4):
        case 0:
            height = radius * random.choice([0.1, 2, 30])
            shape = cut(cylinder(outer, radius, height), cylinder(inner, bore, height))
        case 1:
            shape = cut(sphere(outer, radius), sphere(axes(ORIGIN, direction(random)), bore))
        case 2:
            shape = cut(*(BRepPrimAPI_MakeTorus(outer, 2 * radius, each).Shape() for each in (radius, bore)))
        case _:
            shape = cut(*(BRepPrimAPI_MakeCone(outer, each, 0, 2 * each).Shape() for each in (radius, bore)))
    slicer = BRepPrimAPI_MakeBox(axes((0, 0, radius / 9), direction(random), angle(random)), 99, 99, 99).Shape()
    return shape if random.random() < 0.5 else cut(shape, slicer)


def tangent(random: Random) -> TopoDS_Shape:
    radius, small, way = random.uniform(6, 12), random.uniform(1, 2.9), angle(random)
    disc, block = cylinder(axes(turn=angle(random)), radius, 6), box((-radius, -radius, 0), (2 * radius, 2 * radius, 6))

    def beside(distance: float, height: float, along: Point = UP) -> gp_Ax2:
        return axes((distance * math.cos(way), distance * math.sin(way), height), along, angle(random))

    match random.randrange(7):
        case 0:
            return cut(disc, cylinder(beside(radius - small, random.choice([0, 2])), small, 6))
        case 1:
            return BRepAlgoAPI_Fuse(disc, cylinder(beside(radius - small, 6), small, 3)).Shape()
        case 2:
            frame = axes((radius - small, random.uniform(-2, 2), random.choice([0, 2])), UP, angle(random))
            return cut(block, cylinder(frame, small, 6))
        case 3:
            return cut(cut(block, cylinder(beside(small, 0), small, 6)), cylinder(beside(-1, 3), 1, 6))
        case 4:
            return cut(disc, sphere(beside(radius - small, 6, direction(random)), small))
        case 5:
            across = cylinder(axes((-9, random.choice([0, 3 - small]), 6), (1, 0, 0), angle(random)), small, 18)
            return combined(random, cylinder(axes(turn=way), random.choice([3, small]), 12), across)
        case _:
            return cut(cut(block, box((0, 0, 2), (3, 20, 9))), box((-3, -3, random.choice([0, 2])), (3, 3, 9)))


def polar(random: Random) -> TopoDS_Shape:
    """A tool whose surface passes through a pole or an apex, at height 5."""
    cone = BRepPrimAPI_MakeCone(axes(turn=angle(random)), random.uniform(2, 7), 0, 5).Shape()
    shape = random.choice([sphere(axes(turn=angle(random)), 5), cone])
    frame, radius = axes((0, 0, 5), direction(random), angle(random)), random.choice([2.5, random.uniform(1, 6)])
    aside = frame.Translated(gp_Vec(frame.XDirection()) * radius)
    match random.randrange(4):
        case 0:
            corner = frame.Translated((gp_Vec(frame.XDirection()) + gp_Vec(frame.YDirection())) * -20)
            tool = BRepPrimAPI_MakeBox(corner, 40, 40, 40).Shape()
        case 1:
            tool = BRepPrimAPI_MakeBox(frame.Translated(gp_Vec(frame.Direction()) * -20), 40, 40, 40).Shape()
        case 2:
            tool = cylinder(aside.Translated(gp_Vec(frame.Direction()) * -20), radius, 40)
        case _:
            tool = sphere(aside, radius)
    return combined(random, shape, tool)


KINDS = [boolean, boolean, fillet, shell, loft, sweep, revolved, thin, tangent, polar]


def solid(seed: int) -> tuple[str, TopoDS_Shape]:
    """The kind of one, and its shape. Some are converted to B-splines, and some are turned and moved."""
    random, kind = Random(seed), KINDS[seed % len(KINDS)]
    shape = kind(random)
    if random.random() < 0.15:
        shape = BRepBuilderAPI_NurbsConvert(shape).Shape()
    if random.random() < 0.3:
        move = gp_Trsf()
        move.SetRotation(gp_Ax1(gp_Pnt(30, -20, 10), gp_Dir(*direction(random))), angle(random))
        shape = BRepBuilderAPI_Transform(shape, move, True).Shape()
    return kind.__name__, shape
