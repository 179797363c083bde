"""Models of flows between pairs of countries: pdyad, plm3, ppml and twgmm."""
