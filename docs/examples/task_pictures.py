"""Draw the pictures of the README, apertures.md and volume-fractions.md into a folder, by default docs/images."""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import robustconic as rc

HERE = Path(__file__).parent


def regions(figure):
    on_grid, on_mesh, on_polygon = figure.subplots(1, 3, width_ratios=(1, 1.18, 1))
    edges = np.linspace(-1.2, 1.2, 13)
    rc.plot(rc.circle((0, 0), 1.05) & ~rc.rectangle((0, -0.5), 0.3, 2), rc.Grid(edges, edges), ax=on_grid)
    plate = rc.read_mesh(HERE / "plate.msh")
    rc.plot(rc.ellipse((0, 0), 1.5, 0.7, 0.5) | rc.circle((-0.5, 0.6), 0.65), plate, ax=on_mesh)
    outer, hole = [(0, 0), (4, 0), (4, 2), (2.5, 2.5), (2, 4), (0, 4)], [(0.6, 1.3), (1.6, 1.3), (1.6, 2.3), (0.6, 2.3)]
    cell = {"type": "Polygon", "coordinates": [outer, hole]}
    rc.plot("1 <= xy <= 4 and (x - 2)^2 + (y - 2)^2 <= 4.5", cell, ax=on_polygon)
    titles = "circle & ~rectangle, on a grid", "ellipse | circle, on a mesh", "1 ≤ xy ≤ 4 in a disc, on a polygon"
    for ax, title in zip((on_grid, on_mesh, on_polygon), titles, strict=True):
        ax.set_title(title)
        ax.set_axis_off()


def shade_cells(ax, grid, values, **style):
    ax.set_aspect("equal")
    return ax.pcolormesh(grid.x_edges, grid.y_edges, values, **style)


def apertures(figure):
    on_image, weights = figure.subplots(1, 2)
    rows, columns = np.indices((24, 32))
    stars = [(10.3, 12.6), (17.8, 9.2)]
    image = 10 + sum(400 * np.exp(-((columns - x) ** 2 + (rows - y) ** 2) / 2) for x, y in stars)
    pixels = rc.Grid.pixels(image.shape)
    sky = rc.circle(stars[0], 9) & ~rc.circle(stars[0], 6) & ~rc.circle(stars[1], 5)

    rc.plot([rc.circle(star, 4) for star in stars] + [sky], ax=on_image)
    on_image.findobj(lambda artist: artist.get_label() == "region")[0].remove()
    figure.colorbar(shade_cells(on_image, pixels, image, cmap="Greys", norm="log", vmin=8), shrink=0.8)
    on_image.set(title="Two apertures, and an annulus less the neighbour", xlim=(-0.5, 31.5), ylim=(-0.5, 23.5))
    figure.colorbar(shade_cells(weights, pixels, rc.integrate(sky, pixels), cmap="Blues"), shrink=0.8)
    weights.set(title="The annulus's area in each pixel", xlabel="x", ylabel="y")


def volume_fractions(figure):
    cut, fractions = figure.subplots(1, 2)
    zalesak = rc.circle((0.5, 0.75), 0.15) & ~rc.rectangle((0.5, 0.6), 0.05, 0.5)
    grid = rc.Grid(np.arange(20, 45) / 64, np.arange(36, 61) / 64)
    rc.plot(zalesak, grid, ax=cut)
    values = rc.integrate(zalesak, grid) / rc.integrate(1, grid)
    figure.colorbar(shade_cells(fractions, grid, values, cmap="Blues"), shrink=0.85)
    fractions.set(xlabel="x", ylabel="y", xlim=cut.get_xlim(), ylim=cut.get_ylim())
    fractions.set_title("Volume fractions", fontsize="medium")


def main(folder):
    for draw, size in (regions, (11, 3.7)), (apertures, (11, 3.8)), (volume_fractions, (10, 4.4)):
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        figure.savefig(folder / f"{draw.__name__}.png", dpi=100, bbox_inches="tight")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE.parent / "images")
