"""Life data with several failure modes, after Meeker, Escobar and Pascual (2021), chapter 16.

A `sample` holds the lives that were observed. A `distribution` describes the life of one failure mode, and a `system`
joins the modes of one unit. The package `fitting` estimates their parameters from a sample.

Ages are in the log's own unit of time. Most functions take the natural logarithm of an age, called `log_ages`.
"""
