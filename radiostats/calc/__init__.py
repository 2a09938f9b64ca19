"""The answers of ``radiostats calc``: the models, fed with typed values or a campaign's distributions."""
