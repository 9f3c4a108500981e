# The ground floor of the apartment in the CASAS "ADL normal" recordings (Cook and Schmitter-Edgecombe 2009).
name: casas
library: false
ontologies: [tasks.ttl]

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
  I01: {room: kitchen, kind: item, object: Ingredient}
  I02: {room: kitchen, kind: item, object: Ingredient}
  I03: {room: kitchen, kind: item, object: Ingredient}
  I04: {room: kitchen, kind: item, object: Cookware}
  I05: {room: kitchen, kind: item, object: Cookware}
  I06: {room: kitchen, kind: item, object: MedicineBox}
  I07: {room: kitchen, kind: item, object: Cookware}
  I08: {room: dining, kind: item, object: PhoneBook}
  D01: {room: kitchen, kind: contact, object: Cupboard}
  AD1-A: {room: kitchen, kind: flow, object: Stove}        # the burner, going by when it reports
  AD1-B: {room: kitchen, kind: flow, object: KitchenTap}
  AD1-C: {room: kitchen, kind: flow, object: KitchenTap}
  asterisk: {room: dining, kind: switch, object: Phone}
