"""From a radio-propagation campaign's raw files to climatology tables."""
