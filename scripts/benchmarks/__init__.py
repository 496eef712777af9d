"""Measures fonds beside its peers. Run it through scripts/bench."""
