"""The work that Netgen and NGSolve do. Import these modules only within `cad.isolation.run_isolated`."""
