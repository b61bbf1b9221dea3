"""The ways to write a polynomial, and the regions that polynomials bound."""

from robustconic.polynomial.algebra import Polynomial, x, y
from robustconic.polynomial.batches import PolynomialBatch
from robustconic.polynomial.fields import Nodal, Product, product
from robustconic.polynomial.inequalities import intersection, region, union
from robustconic.polynomial.shapes import circle, conic, ellipse, polygon, rectangle
from robustconic.polynomial.weights import PerCell

__all__ = [
    "Nodal",
    "PerCell",
    "Polynomial",
    "PolynomialBatch",
    "Product",
    "circle",
    "conic",
    "ellipse",
    "intersection",
    "polygon",
    "product",
    "rectangle",
    "region",
    "union",
    "x",
    "y",
]
