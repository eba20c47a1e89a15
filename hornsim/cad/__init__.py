"""Solid modelling, with the Open CASCADE of Netgen. It needs the extra `hornsim[solid]`."""
