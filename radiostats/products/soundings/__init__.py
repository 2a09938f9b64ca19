"""Soundings: refractivity gradients by layer, and their statistics."""

from radiostats.products.soundings.product import Soundings

__all__ = ["Soundings"]
