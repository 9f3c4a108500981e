# The commonest installation: a motion sensor in each room, and a contact on the front door.
name: motion-only
timezone: Europe/London
residents: 1

rooms:
  hall: Hall
  kitchen: Kitchen
  living: LivingRoom
  bedroom: Bedroom
  bathroom: Bathroom

adjacent:
  hall: [kitchen, living, bedroom, bathroom]

sensors:
  front_door: {room: hall, kind: contact, object: FrontDoor}
  hall_motion: {room: hall, kind: motion}
  kitchen_motion: {room: kitchen, kind: motion}
  living_motion: {room: living, kind: motion}
  bedroom_motion: {room: bedroom, kind: motion}
  bathroom_motion: {room: bathroom, kind: motion}
