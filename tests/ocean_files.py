"""A known ocean, and writers that put it into the layout of each model and climatology."""

from pathlib import Path

import gsw
import numpy as np
import xarray as xr
from scipy.spatial import Delaunay

RADIUS = 6.371e6
INTERFACES = np.array([0.0, 20, 50, 90, 150, 230, 330, 450, 600, 800, 1050, 1350, 1700, 2100])
MIDDLES = (INTERFACES[1:] + INTERFACES[:-1]) / 2
WET = 11  # layers, so that the floor lies at 1350 m
FLOW = np.array([0.11, -0.07])  # east and north, at all depths
SPACING, ROWS_AT = 15e3, 17.0
TIME = {"units": "seconds since 1990-01-01 00:00:00"}


def on_sphere(lon, lat):
    lon, lat = np.radians(lon), np.radians(lat)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat) + 0 * lon], -1)


def lon_lat(points):
    x, y, z = np.moveaxis(points, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def moved(centre, east, north):
    """The longitudes and latitudes so many metres from a centre, on its tangent plane."""
    to_east, to_north = on_sphere(centre[0] + 90, 0), on_sphere(centre[0], centre[1] + 90)
    return lon_lat(
        on_sphere(*centre) + (np.multiply.outer(east, to_east) + np.multiply.outer(north, to_north)) / RADIUS
    )


def water(lon, lat, depth):
    """Potential temperature and Practical Salinity, with depth along the last axis."""
    front = (on_sphere(lon, lat) @ [0.3, 0.5, -0.8])[..., None]
    return 12 + 9 * np.exp(-depth / 900) + 8 * front * np.exp(-depth / 700), 35 + 0.3 * front * np.exp(-depth / 900)


def density(lon, lat, depth, pressure):
    theta, practical = water(lon, lat, depth)
    absolute = gsw.SR_from_SP(practical)
    return gsw.rho(absolute, gsw.CT_from_pt(absolute, theta), pressure)


def true_column(lon, lat, depth):
    """N², and the thermal wind east and north, by small differences of density."""
    pressure = gsw.p_from_z(-depth, lat)
    here = density(lon, lat, depth, pressure)
    squared = 9.81 * (density(lon, lat, depth + 0.5, pressure) - density(lon, lat, depth - 0.5, pressure)) / here
    beside = (density(*moved((lon, lat), *step), depth, pressure) for step in ((10, 0), (0, 10)))
    to_east, to_north = (-9.81 * (there - here) / here / 10 for there in beside)
    return squared, np.stack([-to_north, to_east], -1) / gsw.f(lat)


def patch(centre, size=9):
    """The vertices and triangles of a lattice, whose middle vertex is the centre."""
    i, j = (np.mgrid[:size, :size] - size // 2).reshape(2, -1)
    places = SPACING * (i + j * np.exp(1j * np.pi / 3)) * np.exp(1j * np.radians(ROWS_AT))
    triangles = Delaunay(np.column_stack([places.real, places.imag])).simplices
    is_regular = abs(places[triangles] - np.roll(places[triangles], 1, 1)).max(1) < 1.1 * SPACING
    return *moved(centre, places.real, places.imag), triangles[is_regular]


def centres(lon, lat, triangles):
    return lon_lat(on_sphere(lon, lat)[triangles].sum(1))


def below(values, layers, fill):
    return np.where(np.arange(values.shape[-1]) < np.asarray(layers)[..., None], values, fill)


def two_times(values, first=0.0):
    """The known ocean is the last record."""
    return np.stack([first * values, values]).astype("f4")


def in_rotated_frame(lon, lat, angles):
    """The coordinates that points have where FESOM has turned its pole, by the textbook's matrix of Euler angles."""
    (c1, c2, c3), (s1, s2, s3) = np.cos(np.radians(angles)), np.sin(np.radians(angles))
    matrix = [
        [c3 * c1 - s3 * c2 * s1, c3 * s1 + s3 * c2 * c1, s3 * s2],
        [-s3 * c1 - c3 * c2 * s1, -s3 * s1 + c3 * c2 * c1, c3 * s2],
        [s2 * s1, -s2 * c1, c2],
    ]
    return np.array(lon_lat(on_sphere(lon, lat) @ np.transpose(matrix)))


def rotated_flow(lon, lat, angles):
    """From where the flow carries a point in 10 s."""
    ahead = np.transpose([moved(place, *(10 * FLOW)) for place in zip(lon, lat, strict=True)])
    start, end = in_rotated_frame(lon, lat, angles), in_rotated_frame(*ahead, angles)
    step = RADIUS * np.radians((end - start + 180) % 360 - 180) / 10
    return step[0] * np.cos(np.radians(start[1])), step[1]


def fesom(
    centre, version="2.6", angles=(50, 15, -90), attributes=None, text=False, at_vertices=False, mesh_angles=None
):
    lon, lat, triangles = patch(centre)
    layers = np.where(np.arange(len(triangles)) % 3, WET, WET - 4)
    theta, salinity = water(lon, lat, MIDDLES)
    u, v = rotated_flow(*((lon, lat) if at_vertices else centres(lon, lat, triangles)), angles)
    flow = (("unod", "vnod"), "nod2", WET) if at_vertices else ("uv", "elem", layers)
    fields = [("temp", "nod2", WET, theta, "C"), ("salt", "nod2", WET, salinity, "psu")]
    fields += [(name, *flow[1:], np.outer(one, MIDDLES > 0), "m/s") for name, one in zip(flow[0], (u, v), strict=True)]
    for name, place, wet, values, unit in fields:
        values = two_times(below(values, wet, np.nan if version == "2.7" else 0))
        data = xr.Dataset({name: (("time", place, "nz1"), values, {"units": unit})}, {"time": ("time", [0, 9e5], TIME)})
        if version != "2.1":
            turned = {"FESOM_force_rotation": -1, "FESOM_autorotate_back_to_geo": 0} | (attributes or {})
            data = data.assign_coords(nz1=MIDDLES).transpose("time", "nz1", place).assign_attrs(turned)
        packing = {"_FillValue": 9.96921e36, "zlib": True, "chunksizes": (1, 2, 30)}
        data.to_netcdf(f"{name}.fesom.1990.nc", encoding={name: packing if version == "2.7" else {"_FillValue": None}})
    if text:
        lon, lat = in_rotated_frame(lon, lat, mesh_angles) if mesh_angles else (lon, lat)
        nodes = np.column_stack([np.arange(len(lon)) + 1, lon % 360, lat, 0 * lon])
        np.savetxt("nod2d.out", nodes, "%8d %.8f %.8f %d", header=str(len(lon)), comments="")
        np.savetxt("elem2d.out", triangles + 1, "%8d", header=str(len(triangles)), comments="")
        np.savetxt("aux3d.out", [*-INTERFACES, *[-1350] * len(lon)], "%.1f", header=str(len(INTERFACES)), comments="")
        np.savetxt("nlvls.out", np.full(len(lon), WET + 1), "%12d")
        return
    mesh = {"lon": ("nod2", lon), "lat": ("nod2", lat), "nlevels": ("elem", layers + 1)}
    mesh |= {"nlevels_nod2D": ("nod2", np.full(len(lon), WET + 1))}
    mesh |= {"elements" if version == "2.1" else "face_nodes": (("n3", "elem"), triangles.T + 1)}
    xr.Dataset(mesh, {"nz": -INTERFACES if version == "2.1" else INTERFACES}).to_netcdf("fesom.mesh.diag.nc")


def mpas(centre, monthly=False, cells=None):
    """`cells` are the longitudes and latitudes of a real mesh, which then comes without tables."""
    lon, lat, triangles = patch(centre) if cells is None else (*cells, None)
    column = ("Time", "nCells", "nVertLevels")
    state = dict(zip(("temperature", "salinity"), water(lon, lat, MIDDLES), strict=True))
    units = {"temperature": "C", "salinity": "1.e-3", "layerThickness": "m"}
    state["layerThickness"] = np.outer(np.ones(len(lon)), np.diff(INTERFACES))
    restart = {
        name: (column, below(values, WET, -1e34)[None], {"units": units[name]}) for name, values in state.items()
    }
    restart |= {"lonCell": ("nCells", np.radians(lon % 360)), "latCell": ("nCells", np.radians(lat))}
    restart |= {"maxLevelCell": ("nCells", np.full(len(lon), WET)), "refBottomDepth": ("nVertLevels", INTERFACES[1:])}
    restart |= {"xtime": ("Time", np.array([b"0001-01-01_00:00:00"]))}
    if triangles is not None:
        edges = np.unique(np.sort(np.stack([triangles, np.roll(triangles, 1, 1)], -1).reshape(-1, 2)), axis=0)
        own = [np.flatnonzero((edges == cell).any(1)) for cell in range(len(lon))]
        tables = {"edgesOnCell": own, "cellsOnCell": [edges[row].sum(1) - cell for cell, row in enumerate(own)]}
        for name, rows in tables.items():
            restart[name] = ("nCells", "maxEdges"), [np.pad(row + 1, (0, 6 - len(row))) for row in rows]
        east = (np.diff(lon[edges])[:, 0] + 180) % 360 - 180
        angle = np.arctan2(np.diff(lat[edges])[:, 0], east * np.cos(np.radians(lat[edges].mean(1))))
        across = np.outer(FLOW @ [np.cos(angle), np.sin(angle)], MIDDLES > 0)
        restart |= {"angleEdge": ("nEdges", angle)}
        restart |= {"normalVelocity": (("Time", "nEdges", "nVertLevels"), below(across, WET, 0)[None])}
    xr.Dataset(restart).to_netcdf("mpaso.rst.nc", format="NETCDF3_64BIT")
    if monthly:
        mean = {f"activeTracers_{name}": (state[name], units[name]) for name in ("temperature", "salinity")}
        for name, speed in zip(("velocityZonal", "velocityMeridional"), FLOW, strict=True):
            mean[name] = np.full_like(state["salinity"], speed), "m s^-1"
        variables = {
            f"timeMonthly_avg_{name}": (column, below(values, WET, np.nan)[None], {"units": unit})
            for name, (values, unit) in mean.items()
        }
        xr.Dataset(variables | {"xtime_startMonthly": ("Time", np.array([b"0001-02-01_00:00:00"]))}).to_netcdf(
            "mean.nc"
        )


def icon(centre, grid_file=False, grid=None):
    """`grid` is a real one, with `clon`, `clat`, their corners and `wet_c`."""
    if grid is None:
        lon, lat, triangles = patch(centre)
        corners, layers = np.radians([lon[triangles], lat[triangles]]), np.full(len(triangles), WET)
        lon, lat = centres(lon, lat, triangles)
    else:
        corners, layers = [grid["clon_vertices"].values, grid["clat_vertices"].values], WET * grid["wet_c"][0].values
        lon, lat = np.degrees([grid["clon"].values, grid["clat"].values])
    theta, salinity = water(lon, lat, MIDDLES)
    fields = {"to": theta, "so": salinity, "u": 0 * theta + FLOW[0], "v": 0 * theta + FLOW[1]}
    data = xr.Dataset(
        {name: (("time", "depth", "ncells"), two_times(below(values, layers, 0).T)) for name, values in fields.items()},
        {"time": ("time", [20010101.0, 20010102.5], {"units": "day as %Y%m%d.%f"}), "depth": MIDDLES},
        {"uuidOfHGrid": "one"},
    )
    cell, ending = ("cell", "vertices") if grid_file else ("ncells", "bnds")
    places = {
        "clon": (cell, np.radians(lon), {"units": "radian"}),
        "clat": (cell, np.radians(lat), {"units": "radian"}),
    }
    places |= {f"{name}_{ending}": ((cell, "nv"), one) for name, one in zip(("clon", "clat"), corners, strict=True)}
    if grid_file:
        xr.Dataset(places, attrs={"uuidOfHGrid": "one"}).to_netcdf("grid.nc")
    else:
        data = data.assign(places).assign(wet_c=(("depth", "ncells"), below(np.ones_like(theta), layers, 0).T))
    data.to_netcdf("ocean.nc")


def glorys(centre):
    """Packed, with land in the north-east corner."""
    lon, lat = np.meshgrid(centre[0] + np.arange(-4, 5) / 4, centre[1] + np.arange(-3, 4) / 4)
    theta, salinity = water(lon, lat, INTERFACES)
    layers = np.where((lon > centre[0] + 0.6) & (lat > centre[1] + 0.3), 0, WET + 1)
    fields = {"thetao": theta, "so": salinity, "uo": 0 * theta + FLOW[0], "vo": 0 * theta + FLOW[1]}
    axes = ("time", "latitude", "longitude", "depth")
    data = xr.Dataset(
        {name: (axes, two_times(below(values, layers, np.nan), 0.9)) for name, values in fields.items()},
        {"time": ("time", [0, 9e5], TIME), "depth": INTERFACES, "latitude": lat[:, 0], "longitude": lon[0]},
    )
    packing = {"dtype": "i4", "scale_factor": 1e-7, "_FillValue": -(2**31) + 1, "zlib": True}
    data.transpose("time", "depth", ...).to_netcdf("glorys.nc", encoding=dict.fromkeys(fields, packing))


def atlas(centre):
    """As WOA: all around the globe from the centre on, with in-situ temperature, a file for each, and no velocity."""
    lon, lat = np.meshgrid(centre[0] + np.arange(360), centre[1] + np.arange(3, -4, -1))
    theta, salinity = water(lon, lat, INTERFACES)
    absolute = gsw.SR_from_SP(salinity)
    in_situ = gsw.t_from_CT(absolute, gsw.CT_from_pt(absolute, theta), gsw.p_from_z(-INTERFACES, lat[..., None]))
    axes = {"Y": ("Y", lat[:, 0], {"units": "degrees_north"}), "X": ("X", lon[0], {"units": "degrees_east"})}
    axes |= {"Z": ("Z", INTERFACES, {"units": "METERS"}), "time": ("time", [6], {"units": "months since 0000-01-01"})}
    for letter, values, name in (("t", in_situ, "temperature"), ("s", salinity, "salinity")):
        kinds = {"mn": values + 1, "an": values, "sd": 0 * values + 1}
        meaning = {"standard_name": f"sea_water_{name}"}
        fields = {
            f"{letter}_{kind}": (("time", "Y", "X", "Z"), below(one, WET + 1, np.nan)[None], meaning)
            for kind, one in kinds.items()
        }
        xr.Dataset(fields, axes).transpose("time", "Z", ...).to_netcdf(f"atlas_{letter}.nc")


def projection(centre, native=False):
    """A grid turned by 40°, with vectors along its axes: on levels of depth, or `native` as ROMS writes it."""
    turn = np.exp(1j * np.radians(40))
    j, i = np.mgrid[-3:4, -4:5]
    places = SPACING * (i + 1j * j) * turn
    lon, lat = moved(centre, places.real, places.imag)
    along = complex(*FLOW) / turn
    if native:
        s, bottom = (np.arange(24) + 0.5) / 24 - 1, 1350 + 25.0 * (i + j)
        depth = -bottom[..., None] * (50 * s - bottom[..., None] * s**2) / (50 + bottom[..., None])
        theta, salinity = water(lon, lat, depth)
        rho = ("eta_rho", "xi_rho")
        fields = {"temp": ((*rho, "s_rho"), theta), "salt": ((*rho, "s_rho"), salinity)}
        fields |= {"u": (("eta_u", "xi_u", "s_rho"), 0 * theta[:, 1:] + along.real)}
        fields |= {"v": (("eta_v", "xi_v", "s_rho"), 0 * theta[1:] + along.imag)}
        fields |= {"h": (rho, bottom), "lon_rho": (rho, lon), "lat_rho": (rho, lat), "mask_rho": (rho, 1 + 0 * i)}
        fields |= {"s_rho": s, "Cs_r": ("s_rho", -(s**2)), "hc": 50.0, "Vtransform": 2}
        xr.Dataset(fields).transpose("s_rho", ...).to_netcdf("roms_his.nc")
        return
    theta, salinity = water(lon, lat, INTERFACES)
    fields = {"theta": theta, "salinity": salinity, "u": 0 * theta + along.real, "v": 0 * theta + along.imag}
    axes = {"X": ("X", i[0] * 15.0, {"units": "km"}), "Y": ("Y", j[:, 0] * 15.0, {"units": "km"}), "depth": INTERFACES}
    data = xr.Dataset({name: (("Y", "X", "depth"), below(one, WET + 1, np.nan)) for name, one in fields.items()}, axes)
    data.assign(longitude=(("Y", "X"), lon), latitude=(("Y", "X"), lat)).transpose("depth", ...).to_netcdf("arctic.nc")


def fesom_with_namelist(centre):
    """Other angles, and a text mesh that was turned beforehand."""
    angles = (20, 35, -60)
    fesom(centre, "2.1", angles, text=True, mesh_angles=angles)
    Path("namelist.config").write_text(
        "&geometry\nalphaEuler=20. ! 50\nbetaEuler = 35\ngammaEuler=-6d1\n"
        "rotated_grid=.true.\nforce_rotation=.false.\n/"
    )


LAYOUTS = {
    "FESOM 2.1": lambda centre: fesom(centre, "2.1"),
    "FESOM 2.1, text mesh": lambda centre: fesom(centre, "2.1", text=True),
    "FESOM 2.1, namelist": fesom_with_namelist,
    "FESOM 2.6": fesom,
    "FESOM 2.6, turned back": lambda centre: fesom(centre, "2.6", (0, 0, 0), {"FESOM_autorotate_back_to_geo": 1}),
    "FESOM 2.6, not rotated": lambda centre: fesom(centre, "2.6", (0, 0, 0), {"FESOM_force_rotation": 0}),
    "FESOM 2.7": lambda centre: fesom(centre, "2.7"),
    "FESOM 2.7, at vertices": lambda centre: fesom(centre, "2.7", at_vertices=True),
    "MPAS restart": mpas,
    "MPAS monthly": lambda centre: mpas(centre, monthly=True),
    "ICON": icon,
    "ICON, grid file": lambda centre: icon(centre, grid_file=True),
    "GLORYS": glorys,
    "WOA": atlas,
    "projection": projection,
    "ROMS": lambda centre: projection(centre, native=True),
}
