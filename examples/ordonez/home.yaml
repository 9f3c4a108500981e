# House A of the "ADLs Recognition Using Binary Sensors" recordings (Ordóñez, de Toledo and Sanchis 2013).
# The ids are those of its own sensor file.
name: ordonez-a
timezone: UTC

rooms: {bathroom: Bathroom, bedroom: Bedroom, hall: Hall, kitchen: Kitchen, living: LivingRoom}

sensors:
  Bed: {room: bedroom, kind: pressure, object: Bed}
  Seat: {room: living, kind: pressure, object: Sofa}
  Basin: {room: bathroom, kind: motion, object: Basin}
  Shower: {room: bathroom, kind: motion, object: Shower}
  Toilet: {room: bathroom, kind: flow, object: Toilet}
  Cabinet: {room: bathroom, kind: contact, object: BathroomCabinet}
  Cooktop: {room: kitchen, kind: motion, object: Stove}
  Cupboard: {room: kitchen, kind: contact, object: Cupboard}
  Fridge: {room: kitchen, kind: contact, object: Fridge}
  Microwave: {room: kitchen, kind: power, object: Microwave}
  Toaster: {room: kitchen, kind: power, object: Toaster}
  Maindoor: {room: hall, kind: contact, object: FrontDoor}
