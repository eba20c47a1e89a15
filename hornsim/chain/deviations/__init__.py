"""The coupling that deviations make between azimuthal orders. `orders.CoupledOrders` is the way in."""
