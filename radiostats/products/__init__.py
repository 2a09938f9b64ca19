"""One product for each kind of record: its campaign keys, its summaries and its tables."""

from typing import Any

from radiostats.products.base import Product
from radiostats.products.gauges import Gauges
from radiostats.products.links import Links
from radiostats.products.links.network import frequency_scaling, hop_regression, model_ranking
from radiostats.products.links.with_gauge import WithGauge
from radiostats.products.links.with_soundings import WithSoundings
from radiostats.products.noise import Noise
from radiostats.products.relation import Derived, Relation
from radiostats.products.soundings import Soundings

PRODUCTS: dict[str, Product[Any]] = {
    product.settings.kind: product for product in (Soundings(), Gauges(), Links(), Noise())
}
RELATIONS: dict[str, Relation] = {relation.key: relation for relation in (WithGauge(), WithSoundings())}
DERIVED = {
    "hop_regression": Derived(("sources", "attenuation_quantiles"), hop_regression),
    "frequency_scaling": Derived(("sources", "attenuation_quantiles"), frequency_scaling),
    "model_ranking": Derived(("predictions",), model_ranking),
}
