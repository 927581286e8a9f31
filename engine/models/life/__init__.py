"""Life data with several failure modes, after Meeker, Escobar and Pascual (2021), chapter 16."""
