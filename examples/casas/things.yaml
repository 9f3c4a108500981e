# The ground floor of the apartment in the CASAS "ADL normal" recordings (Cook and Schmitter-Edgecombe 2009),
# for things.omn. The analogue sensors never report zero, and items are put back unseen between people.
name: casas
library: false
ontologies: [things.omn]

rooms: {dining: DiningRoom, kitchen: Kitchen, living: LivingRoom}

sensors:
  M07: {room: living, kind: motion}
  M08: {room: living, kind: motion}
  M09: {room: living, kind: motion}
  M23: {room: living, kind: motion}
  M01: {room: living, kind: motion}
  M13: {room: dining, kind: motion}
  M14: {room: dining, kind: motion}
  M15: {room: kitchen, kind: motion}
  M16: {room: kitchen, kind: motion}
  M17: {room: kitchen, kind: motion}
  M18: {room: kitchen, kind: motion}
  I01: {room: kitchen, kind: item, object: Ingredient, off_after: 10 s}
  I02: {room: kitchen, kind: item, object: Ingredient, off_after: 10 s}
  I03: {room: kitchen, kind: item, object: Ingredient, off_after: 10 s}
  I04: {room: kitchen, kind: item, object: Dish, off_after: 10 s}
  I05: {room: kitchen, kind: item, object: Dish, off_after: 10 s}
  I06: {room: kitchen, kind: item, object: MedicineBox, off_after: 10 s}
  I07: {room: kitchen, kind: item, object: Pot, off_after: 10 s}
  I08: {room: dining, kind: item, object: PhoneBook, off_after: 10 s}
  D01: {room: kitchen, kind: contact, object: Cupboard}
  AD1-A: {room: kitchen, kind: flow, object: Stove, off_after: 20 s}        # the burner, going by when it reports
  AD1-B: {room: kitchen, kind: flow, object: KitchenTap, off_after: 20 s}
  AD1-C: {room: kitchen, kind: flow, object: KitchenTap, off_after: 20 s}
  asterisk: {room: dining, kind: switch, object: Phone}
