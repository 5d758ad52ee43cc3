"""The products. Each is declared, in formulas, and has no projection code of its own."""

from profitframe.engine.product import Product
from profitframe.errors import InputError
from profitframe.names import listing, name_key, suggestion
from profitframe.products.conventional import CONVENTIONAL
from profitframe.products.custom import CUSTOM
from profitframe.products.glwb import GLWB
from profitframe.products.guarantee import GUARANTEE
from profitframe.products.spva import SPVA
from profitframe.products.unit_linked import UNIT_LINKED
from profitframe.products.universal_life import UNIVERSAL_LIFE

PRODUCTS = {
    product.name: product
    for product in (SPVA, CONVENTIONAL, UNIT_LINKED, UNIVERSAL_LIFE, GUARANTEE, GLWB, CUSTOM)
}


def product_named(typed: str) -> Product:
    for name, product in PRODUCTS.items():
        if name_key(name) == name_key(typed):
            return product
    hint = suggestion(typed, PRODUCTS)
    raise InputError(f'There is no product "{typed}".{hint} Choose {listing(PRODUCTS)}.')
