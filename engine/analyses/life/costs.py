from engine.analyses.life.from_log.costs import average_cost as average_cost
