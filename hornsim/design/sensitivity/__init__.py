"""Adjoint sensitivities: the derivatives of waves and figures by a design's parameters."""
