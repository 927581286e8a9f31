"""The measurements that the manual quotes. Run each from the project's root, as `python -m tests.benchmarks.NAME`.

plants         False alarms and power of the summary, on simulated plants.
calibration    Coverage, false alarms and power of each question, on simulated logs.
speed          Times against their targets.
scaling        Time and memory as the log grows.
backtest       Forecasts of real logs. It needs logs that are not in the repository.
mode_accuracy  How well failure modes are learned. It needs a file of labelled descriptions.
"""
