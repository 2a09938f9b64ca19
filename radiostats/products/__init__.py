"""One product for each kind of record: its campaign keys, its summaries and its tables."""

from typing import Any

from radiostats.products.base import Product
from radiostats.products.gauges import Gauges
from radiostats.products.links import Links
from radiostats.products.soundings import Soundings

PRODUCTS: dict[str, Product[Any]] = {
    product.settings.kind: product for product in (Soundings(), Gauges(), Links())
}
