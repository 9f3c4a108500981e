# The UJAmI SmartLab, as in the UCAmI Cup (Espinilla, Medina and Nugent, 2018). See docs/results/wearables.md.
name: ucami
timezone: Europe/Madrid
library: false
ontologies: [activities.ttl]
rooms: {entrance: Hall, kitchen: Kitchen, living: LivingRoom, bedroom: Bedroom, bathroom: Bathroom}
wearables:
  watch: {}
sensors:
  M01: {room: entrance, kind: contact, object: FrontDoor}
  TV0: {room: living, kind: item, object: Television}
  C07: {room: living, kind: item, object: GameController}
  S09: {room: living, kind: pressure, object: Sofa}
  SM5: {room: living, kind: motion}
  SM1: {room: kitchen, kind: motion}
  D01: {room: kitchen, kind: contact, object: Fridge}
  D02: {room: kitchen, kind: contact, object: Microwave}
  D04: {room: kitchen, kind: contact, object: CupCupboard}
  D05: {room: kitchen, kind: contact, object: Dishwasher}
  D08: {room: kitchen, kind: contact, object: PlateCupboard}
  D09: {room: kitchen, kind: contact, object: WashingMachine}
  D10: {room: kitchen, kind: contact, object: Pantry}
  H01: {room: kitchen, kind: contact, object: Kettle}
  C01: {room: kitchen, kind: contact, object: MedicineBox}
  C02: {room: kitchen, kind: contact, object: FruitPlatter}
  C04: {room: kitchen, kind: contact, object: PotDrawer}
  C05: {room: kitchen, kind: contact, object: WaterBottle}
  C08: {room: kitchen, kind: contact, object: Bin}
  C12: {room: kitchen, kind: item, object: LaundryBasket}
  SM3: {room: bathroom, kind: motion}
  C09: {room: bathroom, kind: contact, object: Basin}
  C10: {room: bathroom, kind: contact, object: Toilet}
  D07: {room: bathroom, kind: contact, object: Toilet}
  SM4: {room: bedroom, kind: motion}
  D03: {room: bedroom, kind: contact, object: Wardrobe}
  C13: {room: bedroom, kind: contact, object: PyjamaDrawer}
  C14: {room: bedroom, kind: pressure, object: Bed}

  # Zones of the capacitive floor, on while someone steps there.
  floor_door: {room: entrance, kind: motion, object: DoorFloor}
  floor_sofa: {room: living, kind: motion, object: SofaFloor}
  floor_desk: {room: living, kind: motion, object: DeskFloor}
  floor_wardrobe: {room: bedroom, kind: motion, object: WardrobeFloor}
  floor_bed: {room: bedroom, kind: motion, object: BedFloor}
  floor_basin: {room: bathroom, kind: motion, object: BasinFloor}
  floor_toilet: {room: bathroom, kind: motion, object: ToiletFloor}
  floor_bin: {room: kitchen, kind: motion, object: BinFloor}
  floor_worktop: {room: kitchen, kind: motion, object: WorktopFloor}
  floor_table: {room: kitchen, kind: motion, object: TableFloor}

  # Beacons on things, on while the watch hears them above so many dBm.
  near_remote: {room: living, kind: presence, object: RemoteBeacon, entity: TV CONTROLLER, above: -86}
  near_bed: {room: bedroom, kind: presence, object: BedBeacon, entity: BED, above: -80}
  near_pills: {room: kitchen, kind: presence, object: PillBeacon, entity: MEDICINE BOX, above: -76}
  near_toothbrush: {room: bathroom, kind: presence, object: ToothbrushBeacon, entity: TOOTHBRUSH, above: -66}
  near_bin: {room: kitchen, kind: presence, object: BinBeacon, entity: GARBAGE CAN, above: -76}
  near_pots: {room: kitchen, kind: presence, object: PotBeacon, entity: POT DRAWER, above: -90}
