"""A lone resident's days, staged room by room, and what a flat's sensors make of them."""

from collections import defaultdict
from random import Random

from hearthwise.domain.events import ActivityEvent, AlertEvent
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE, SECOND, instant
from hearthwise_sim.timeline import union
from support.homes import MIDNIGHT, start, write_home

ROOMS = ("hall", "kitchen", "living", "bedroom", "bathroom")
MOTION = {"door": "hall contact FrontDoor", **{room: f"{room} motion" for room in ROOMS}}
FULL = MOTION | {
    "fridge": "kitchen contact Fridge",
    "stove": "kitchen power Stove",
    "flush": "bathroom flow Toilet",
    "shower": "bathroom flow Shower",
    "washer": {"room": "bathroom", "kind": "power", "object": "WashingMachine", "above": 5},
    "bed": "bedroom pressure Bed",
    "sofa": "living pressure Sofa",
    "lamp": "living switch Light",
    "vacuum": "living switch RobotVacuum",
    "thermometer": "living measurement",
}


def write_flat(folder, sensors, **keys):
    return write_home(folder, sensors, **{"adjacent": {"hall": list(ROOMS[1:])}} | keys)


class Days:
    """It starts at 07:00 in the bedroom. What the home has no sensor for leaves no reading."""

    def __init__(self, home, seed=0, hold=30 * SECOND, misses=0):
        self.misses = misses
        self.home, self.hold, self.random = home, hold, Random(seed)
        self.now, self.room = MIDNIGHT + 7 * HOUR, "bedroom"
        self.spans, self.others = defaultdict(list), []

    def on(self, sensor, length, at=None):
        at = self.now if at is None else at
        self.spans[sensor].append((at, at + length))

    def move(self, room, at=None):
        if not self.misses or self.random.random() >= self.misses:
            self.on(room, self.hold, at)

    def say(self, sensor, value, at=None):
        self.others.append(Reading(self.now if at is None else at, sensor, value))

    def till(self, hour):
        """The minutes until about that hour."""
        return (hour * HOUR - self.now) % DAY // MINUTE + self.random.randint(-15, 15)

    def stay(self, room, minutes, *, on=None, using=None):
        if "hall" not in (room, self.room) and room != self.room:
            self.move("hall")
            self.now += 5 * SECOND
        self.room, end = room, self.now + round(minutes * MINUTE)
        calm = {"bed": 50 * MINUTE, "sofa": 8 * MINUTE}.get(on, 20 * SECOND)
        self.on(on, end - self.now - 10 * SECOND, self.now + 5 * SECOND)
        self.on(using, 6 * SECOND, (self.now + end) // 2)
        while self.now < end:
            self.move(room)
            self.now += 1 + round(self.random.expovariate(1 / calm))
        self.now = end
        self.move(room, end - SECOND)
        return end

    def leave(self):
        self.stay("hall", 1)
        self.on("door", 6 * SECOND)
        self.say("phone", False, self.now + 4 * MINUTE)
        self.now += 6 * SECOND
        return self.now

    def come_in(self):
        self.say("phone", True)
        self.on("door", 6 * SECOND)
        self.now += 2 * SECOND
        self.stay("hall", 1)

    def visit(self, minutes, *, let_in=False):
        """Someone comes in, is busy in the kitchen, looks in on the resident, and leaves."""
        room = self.room
        if let_in:
            self.stay("hall", 0.5)
        self.room = "hall"
        self.come_in()
        self.stay("kitchen", minutes * 0.7, using="fridge")
        self.stay(room, minutes * 0.3)
        left, self.room = self.leave(), room
        return left

    def wait(self, hours):
        self.now += round(hours * HOUR)
        return self.now

    def morning(self):
        self.stay("bathroom", 4, using="flush")
        self.stay("bathroom", 5, on="shower")
        return self.stay("kitchen", 20, using="fridge")

    def day(self):
        """From getting up until just before bed."""
        self.morning()
        self.stay("living", self.till(10.5), on="sofa")
        self.leave()
        self.wait(1.5)
        self.come_in()
        self.stay("kitchen", 30, using="fridge")
        for hour in (15, 18, 20.5, 22.5):
            self.stay("living", self.till(hour), on="sofa")
            self.stay("bathroom", 4, using="flush")
            self.stay("kitchen", 10, using="fridge")

    def sleep(self, hour=7):
        return self.stay("bedroom", self.till(hour), on="bed")

    def settled(self, days=8):
        """Ordinary days, and then breakfast."""
        for _ in range(days):
            self.day()
            self.sleep()
        self.morning()
        return self

    def readings(self):
        edges = [
            Reading(time, sensor, value)
            for sensor, spans in self.spans.items()
            for span in union(spans)
            for time, value in zip(span, (True, False), strict=True)
        ]
        kept = (each for each in (*edges, *self.others) if each.sensor in self.home.sensors)
        return sorted((each for each in kept if each.time <= self.now), key=lambda each: each.time)

    def play(self, readings=None):
        self.pipeline = start(self.home)
        events = self.pipeline.process(self.readings() if readings is None else readings, self.now)
        return Told(events + self.pipeline.finish())


class Told(list):
    """Events, and questions about them."""

    def raised(self, severity=None, rule=None):
        alerts = (each for each in self if isinstance(each, AlertEvent) and each.type == "alert")
        chosen = (each for each in alerts if severity in (None, each.severity) and rule in (None, each.rule))
        return [each for each in chosen if each.severity != "info"]

    def hours_to(self, severity, since):
        return min((time_of(each.at) - since) / HOUR for each in self.raised(severity))

    def of(self, activity, *types):
        return [e for e in self if isinstance(e, ActivityEvent) and e.is_a(activity) and e.type in types]

    def share(self, activity, first, last):
        spans = [(time_of(e.start), time_of(e.end)) for e in self.of(activity, "ended")]
        return sum(max(0, min(end, last) - max(begin, first)) for begin, end in spans) / (last - first)

    def cleared(self, rule):
        return [time_of(each.at) for each in self if each.type == "cleared" and each.rule == rule]


def time_of(moment):
    return instant(moment, moment.tzinfo)
