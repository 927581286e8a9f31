from engine.models.life.fitting.marginal import bootstrap as bootstrap
from engine.models.life.fitting.marginal import fit_life as fit_life
