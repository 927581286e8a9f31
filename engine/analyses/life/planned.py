from engine.analyses.life.from_log.planned import NONE as NONE
from engine.analyses.life.from_log.planned import planned_changes as planned_changes
from engine.analyses.life.from_log.planned import planned_option as planned_option
