# Two residents, each with a radio tag.
name: couple
timezone: Europe/London
rooms: {porch: Hall, kitchen: Kitchen, parlour: LivingRoom, bedroom: Bedroom, bathroom: Bathroom}
residents: 2
tags: {ann: {}, bob: {}}
sensors:
  door: {room: porch, kind: contact, object: FrontDoor}
  porch_pir: {room: porch, kind: motion}
  kitchen_pir: {room: kitchen, kind: motion}
  parlour_pir: {room: parlour, kind: motion}
  bedroom_pir: {room: bedroom, kind: motion}
  bathroom_pir: {room: bathroom, kind: motion}
  bed_mat: {room: bedroom, kind: pressure, object: Bed}
  sofa_mat: {room: parlour, kind: pressure, object: Sofa}
  chair_mat: {room: kitchen, kind: pressure, object: DiningChair}
  desk_radar: {room: parlour, kind: presence, object: Desk}
  wardrobe_door: {room: bedroom, kind: contact, object: Wardrobe}
  fridge_door: {room: kitchen, kind: contact, object: Fridge}
  larder_door: {room: kitchen, kind: contact, object: Cupboard}
  pill_box: {room: kitchen, kind: contact, object: MedicineBox}
  kettle_plug: {room: kitchen, kind: power, object: Kettle, above: 500}
  toaster_plug: {room: kitchen, kind: power, object: Toaster, above: 200}
  hob_meter: {room: kitchen, kind: power, object: Stove, above: 200}
  tv_plug: {room: parlour, kind: power, object: Television, above: 20}
  sink_flow: {room: kitchen, kind: flow, object: KitchenTap}
  cistern_flow: {room: bathroom, kind: flow, object: Toilet}
  shower_flow: {room: bathroom, kind: flow, object: Shower}
  basin_flow: {room: bathroom, kind: flow, object: Basin}
