"""Tables of S-parameters, gains and patterns, as analysers, ranges, solvers and spreadsheets save them."""
