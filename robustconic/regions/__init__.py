"""Regions: Boolean formulas over curves."""

from robustconic.regions.curves import Curve
from robustconic.regions.formula import FALSE, ONE_CURVE, TRUE, Formula
from robustconic.regions.region import MAX_CURVES, Region, Regional

__all__ = ["FALSE", "MAX_CURVES", "ONE_CURVE", "TRUE", "Curve", "Formula", "Region", "Regional"]
