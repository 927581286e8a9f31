from engine.analyses.life.from_log.lives import censored_ages as censored_ages
from engine.analyses.life.from_log.lives import still_running as still_running
from engine.analyses.life.from_log.lives import take_lives as take_lives
