"""A kitchen with ordered steps, in many spellings. One ontology holds them all, so HermiT runs once."""

from support.homes import both, either, some

SENSORS = {
    "kettle": "kitchen switch Kettle",
    "cups": "kitchen contact Cupboard",
    "fridge": "kitchen contact Fridge",
    "tap": "kitchen flow KitchenTap",
    "phone": "kitchen item Phone",
    "lounge": "living motion",
    "door": "hall contact FrontDoor",
}
ACTIVITY, ALERT = "rdfs:subClassOf hw:Activity", "rdfs:subClassOf hw:Alert"
AFTER = "hw:hasPredecessor"


def in_order(*steps, by=AFTER):
    """The class of the intervals in which the last step follows the others."""
    return both(steps[-1], some(by, in_order(*steps[:-1], by=by))) if len(steps) > 1 else steps[0]


def sequence(name, *steps, by=AFTER):
    """It has a property of its own, or HermiT would find sequences of the same steps to be one class."""
    own = f":before{name} rdfs:subPropertyOf {by} ."
    return f"{own} :{name} {ACTIVITY} ; owl:equivalentClass {in_order(*steps, by=f':before{name}')}"


def strengths(**steps):
    return "hw:evidence " + ", ".join(f"[ hw:when :{step} ; hw:supports {n} ]" for step, n in steps.items())


ACTIONS = """
:soon rdfs:subPropertyOf hw:hasPredecessor ; hw:maxGap "10 min" .
:Boil rdfs:subClassOf hw:Action ; hw:when hw:Kettle .
:Cup rdfs:subClassOf hw:Action ; rdfs:label "take a cup" ; hw:when hw:Cupboard .
:Milk rdfs:subClassOf hw:Action ; hw:when hw:Fridge .
:Rinse rdfs:subClassOf hw:Action ; hw:when hw:KitchenTap .
:Bin rdfs:subClassOf hw:Action ; hw:when hw:Bin .
"""
TURTLE = f"""{ACTIONS}
{sequence("Tea", ":Boil", ":Milk")} .
{sequence("Limited", ":Boil", ":Milk", by=":soon")} .
{sequence("Graded", ":Boil", ":Milk")} ; {strengths(Boil=0.7, Milk=0.5)} .
{" ".join(f":p{n} rdfs:subPropertyOf {AFTER} ." for n in range(4))} :p4 rdfs:subPropertyOf :soon .
:AfterBoil rdfs:subClassOf hw:Context ; owl:equivalentClass {some(":p0", ":Boil")} .
:Named {ACTIVITY} ; owl:equivalentClass {both(":Milk", ":AfterBoil")} .
:General {ACTIVITY} . {in_order(":Boil", ":Milk", by=":p1")} rdfs:subClassOf :General .
:Either {ACTIVITY} ;
    owl:equivalentClass {either(in_order(":Rinse", ":Cup"), in_order(":Boil", ":Milk", by=":p2"))} .
:AnyOrder {ACTIVITY} ; owl:equivalentClass {both(":Milk", some(":p4", ":Boil"), some(":p3", ":Cup"))} .
{sequence("Patient", ":Boil", ":Milk")} ; hw:pausesUpTo "15 min" .
{sequence("Interrupted", ":Boil", ":Milk")} ; hw:excludes :Call ; hw:pausesUpTo "15 min" .
{sequence("Abandoned", ":Boil", ":Milk")} ; hw:endedBy hw:FrontDoor .
{sequence("Doubted", ":Boil", ":Milk")} ; hw:retractedBy hw:KitchenTap .
{sequence("Twice", ":Milk", ":Milk", by=":soon")} .
{sequence("Full", ":Boil", ":Cup", ":Milk", by=":soon")} ; rdfs:label "making tea" .
{sequence("Loose", ":Boil", ":Cup", ":Milk", by=":soon")} ; {strengths(Boil=0.85, Cup=0.85, Milk=0.85)} .
{sequence("Sure", ":Boil", ":Cup", ":Milk", by=":soon")} ; {strengths(Milk=0.95)} .
{sequence("Unsensed", ":Boil", ":Bin", ":Milk")} ; {strengths(Boil=0.8, Milk=0.8)} .
:EarlyTea rdfs:subClassOf :Tea ; hw:between "05:00-06:00" .
:Call {ACTIVITY} ; hw:when hw:Phone .

:Prompt {ALERT} ; hw:unfinished :Full ; hw:forAtLeast "5 min" .
:Muddle {ALERT} ; hw:misordered :Full ; hw:forAtLeast "5 min" ; hw:message "First, {{next}}." .
:Neither {ALERT} ; hw:unfinished :Either ; hw:forAtLeast "5 min" ; hw:message "{{next}}" .
:Left {ALERT} ; hw:unfinished :Abandoned ; hw:forAtLeast "45 min" .
:Passed {ALERT} ; hw:unfinished :Unsensed ; hw:forAtLeast "5 min" ; hw:message "{{next}}" .
:NoCup {ALERT} ; hw:message "No cup." ;
    hw:when [ hw:when hw:Kettle ; hw:until hw:Cupboard ] ; hw:without hw:Kettle ; hw:forAtLeast "5 min" .
"""
