"""What makes it fail? Relates failure rates, lives, and the length and cost of repairs to the fields of a log.

A field, such as the supplier, is called a factor when it is tested. Each of its values, such as supplier B, is a level.

The modules follow the order of the work:

1. `fields` and `field_headers` read the log's fields, and `choices` reads what the user typed.
2. `outcomes` defines what a factor may change. `terms` and `fitting` fit one model of an outcome.
3. `study` decides which models to fit, with `screening` to search many fields and `caveats` to check the results.
4. `levels` and `sentences` describe one effect. `findings`, `tables` and `plots` make the report.
"""

from engine.analyses.needs import Needs
from engine.analyses.question import Group, Question
from engine.log.assets.unassigned import UnassignedTreatment

QUESTION = Question(
    name="drivers",
    title="Factors",
    question="What makes it fail?",
    method="Andersen-Gill, life regression",
    group=Group.CAUSE,
    needs=Needs(takes_lives=True, unassigned=UnassignedTreatment.APART),
)
