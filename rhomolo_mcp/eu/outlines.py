"""Schematic outlines of the regions, and the countries around them, from Natural Earth (public domain)."""

import json
import struct
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from rhomolo_mcp.arrays import EARTH_RADIUS, Array
from rhomolo_mcp.errors import Fault, InputError, Place, RhomoloWarning
from rhomolo_mcp.eu.geography import Geography
from rhomolo_mcp.files import write_whole
from rhomolo_mcp.report.map.shipped import CREDIT, OUTLINES

PROVINCES, COUNTRIES = "geo/ne_admin1_eu27.geojson", "geo/ne_admin0_countries.zip"
_KM_PER_DEGREE = EARTH_RADIUS * np.pi / 180
# In degrees, or square degrees. A centre is known to a tenth of a degree, so it may lie just outside.
_OUTSIDE = 0.12
_GRID, _SLIVER = 1e-4, 0.02
# (tolerance of the simplification, area of the smallest island kept, decimals)
_REGION, _SMALL_ISLAND = (0.05, 0.008, 2), (0.008, 0.001, 3)
_NEAR_LAND, _FAR_LAND = (0.06, 0.08, 2), (0.35, 0.8, 1)
_SMALL_ISLANDS = 1.0
_NEAR = (-30, 27, 50, 73)
Geometry = Any


def write_outlines(statistics: Path, geography: Geography, folder: Path) -> None:
    """Write the outlines into `folder`, or warn of what they need. The benchmark does without them."""
    needs = ['the extra `eu` (pip install ".[eu]")'] * (find_spec("shapely") is None)
    needs += [str(statistics / PROVINCES)] * (not (statistics / PROVINCES).is_file())
    if needs:
        message = f"The map's outlines were not rebuilt: they need {' and '.join(needs)}."
        warnings.warn(message, RhomoloWarning, stacklevel=2)
        return
    regions = region_outlines(_provinces(statistics / PROVINCES, geography.codes), geography)
    features = [_feature(code, rings) for code, rings in regions.items()] + _land(statistics / COUNTRIES)
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    text = f'{{"type":"FeatureCollection","attribution":"{CREDIT}","features":[\n{lines}\n]}}\n'
    write_whole(text.encode(), folder / OUTLINES.name)


def region_outlines(provinces: list[tuple[str, Geometry]], geography: Geography) -> dict[str, list[Any]]:
    """Each region's polygons, as in GeoJSON. Neighbours share every point of their border."""
    import shapely

    pieces = _cut(provinces, geography)
    whole = np.array(_dissolved(pieces, geography.codes))
    touching = np.bincount(shapely.STRtree(whole).query(whole, "intersects")[0]) > 1
    small = ~touching & (shapely.area(whole) < _SMALL_ISLANDS)
    outlines = {}
    for chosen, (tolerance, islet, decimals) in ((~small, _REGION), (small, _SMALL_ISLAND)):
        simple = shapely.coverage_simplify(whole[chosen], tolerance) if chosen.any() else []
        for position, shape in zip(np.flatnonzero(chosen), simple, strict=True):
            outlines[geography.codes[position]] = _polygons(shape, islet, decimals)
    return {code: outlines[code] for code in geography.codes}


def _provinces(path: Path, codes: list[str]) -> list[tuple[str, Geometry]]:
    """Natural Earth's units, each with the region that it overlaps most."""
    import shapely

    try:
        features = json.loads(path.read_bytes())["features"]
        units = [(f["properties"]["nuts2"], shapely.geometry.shape(f["geometry"])) for f in features]
        units = [(code, shapely.make_valid(shape)) for code, shape in units if code in codes]
        if absent := sorted({code[:2] for code in codes} - {code[:2] for code, _ in units}):
            raise ValueError(f"it has nothing in {', '.join(absent)}")
    except (ValueError, LookupError, TypeError, AttributeError, shapely.errors.ShapelyError) as error:
        remedy = "docs/data.md lists the files and their layout."
        raise InputError(Fault(f"This file cannot be used: {error}.", Place(str(path)), remedy)) from error
    return units


def _cut(provinces: list[tuple[str, Geometry]], geography: Geography) -> list[tuple[str, Geometry]]:
    """A unit that holds the centres of other regions is shared with them."""
    import shapely

    centres = dict(zip(geography.codes, geography.points.round(1), strict=True))
    radii = dict(zip(geography.codes, np.diag(geography.distance) / _KM_PER_DEGREE, strict=True))
    owners, shapes = np.array([code for code, _ in provinces]), np.array([shape for _, shape in provinces])
    guests = defaultdict(list)
    for code, centre in centres.items():
        at_home = np.flatnonzero(np.strings.startswith(owners, code[:2]))
        distances = shapely.distance(shapes[at_home], shapely.Point(centre))
        if not (distances[owners[at_home] == code] < _OUTSIDE).any():
            guests[at_home[distances.argmin()]].append(code)
    pieces = []
    for number, (owner, shape) in enumerate(provinces):
        codes = [*guests[number], owner]
        cells = _cells(np.array([centres[code] for code in codes]), radii[codes[0]]) if guests[number] else []
        for code, cell in zip(codes[:-1], cells[:-1], strict=True):
            pieces.append((code, shape & cell))
            shape -= cell
        pieces.append((owner, shape))
    return pieces


def _cells(centres: Array, radius: float) -> list[Geometry]:
    """The land nearest to each centre. A lone guest is a capital's area, and gets a disc of its size."""
    import shapely

    squeeze = np.array([np.cos(np.radians(centres[:, 1].mean())), 1])
    flat = shapely.multipoints(centres * squeeze)
    if len(centres) == 2:
        cells = [flat.geoms[0].buffer(radius), flat.geoms[1]]
    else:
        cells = list(shapely.voronoi_polygons(flat, extend_to=flat.buffer(10), ordered=True).geoms)
    return [shapely.transform(cell, lambda points: points / squeeze) for cell in cells]


def _dissolved(pieces: list[tuple[str, Geometry]], codes: list[str]) -> list[Geometry]:
    """Each region in one shape. Overlaps and slivers between the pieces go to one of them."""
    import shapely

    owners, shapes = np.array([code for code, _ in pieces]), np.array([shape for _, shape in pieces])
    parts, of_piece = shapely.get_parts(shapes, return_index=True)
    edges = shapely.union_all(shapely.boundary(parts[shapely.area(parts) > 0]), grid_size=_GRID)
    faces = shapely.get_parts(shapely.polygonize([edges]))
    (_, nearest), distances = shapely.STRtree(parts).query_nearest(
        shapely.point_on_surface(faces), return_distance=True, all_matches=False
    )
    land = (distances == 0) | (shapely.area(faces) < _SLIVER)
    return [shapely.coverage_union_all(faces[land & (owners[of_piece[nearest]] == code)]) for code in codes]


def _polygons(shape: Geometry, islet: float, decimals: int) -> list[Any]:
    """Without islets, unless there is nothing else. Outer rings run anticlockwise."""
    import shapely

    parts = sorted(shapely.get_parts(shapely.orient_polygons(shape)), key=lambda part: -part.area)
    kept = [part for part in parts if part.area >= islet] or parts[:1]
    return [[_ring(ring.coords, decimals) for ring in (part.exterior, *part.interiors)] for part in kept]


def _ring(points: Any, decimals: int) -> list[list[float]]:
    rounded = np.round(points, decimals) + 0.0
    return rounded[np.append(True, np.diff(rounded, axis=0).any(axis=1))].tolist()


def _feature(code: str | None, polygons: list[Any]) -> dict[str, Any]:
    geometry = {"type": "MultiPolygon", "coordinates": polygons}
    return {"type": "Feature", **({"id": code} if code else {}), "properties": {}, "geometry": geometry}


def _land(countries: Path) -> list[dict[str, Any]]:
    """The world's countries, finer around Europe. Without their file, the shipped ones are carried over."""
    import shapely

    if not countries.is_file():
        return [feature for feature in json.loads(OUTLINES.read_bytes())["features"] if "id" not in feature]
    try:
        with zipfile.ZipFile(countries) as archive:
            shapefile = next(name for name in archive.namelist() if name.endswith(".shp"))
            rings = [shapely.Polygon(ring) for ring in _shapefile_rings(archive.read(shapefile))]
    except (zipfile.BadZipFile, StopIteration, struct.error, ValueError) as error:
        remedy = "Give Natural Earth's admin-0 countries as it publishes them, or leave the file out."
        raise InputError(Fault("This is not a zipped shapefile.", Place(str(countries)), remedy)) from error
    polygons = []
    # A shapefile's holes run anticlockwise.
    for shape in (ring for ring in rings if not ring.exterior.is_ccw):
        near = shapely.box(*_NEAR).contains(shape.centroid)
        tolerance, islet, decimals = _NEAR_LAND if near else _FAR_LAND
        if shape.area >= islet:
            polygons += _polygons(shape.simplify(tolerance), islet, decimals)
    return [_feature(None, polygons)]


def _shapefile_rings(data: bytes) -> Iterator[Array]:
    start = 100  # past the file's header
    while start < len(data):
        (words,) = struct.unpack_from(">i", data, start + 4)
        parts, points = struct.unpack_from("<2i", data, start + 44)
        firsts = np.frombuffer(data, "<i4", parts, start + 52)
        coordinates = np.frombuffer(data, "<f8", 2 * points, start + 52 + 4 * parts).reshape(-1, 2)
        yield from np.split(coordinates, firsts[1:])
        start += 8 + 2 * words
