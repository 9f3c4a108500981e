name: toast
timezone: Europe/London
ontologies: [kitchen.omn]
library: false

rooms: {kitchen: Kitchen}

sensors:
  fridge: {room: kitchen, kind: contact, object: Fridge}
  toaster: {room: kitchen, kind: power, object: Toaster, above: 200}
  microwave: {room: kitchen, kind: power, object: Microwave, above: 200}
