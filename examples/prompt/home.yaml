name: prompt
timezone: Europe/London
library: false
ontologies: [prompt.ttl]

rooms: {kitchen: Kitchen}

sensors:
  kettle: {room: kitchen, kind: power, object: Kettle, above: 500}
  cups: {room: kitchen, kind: contact, object: Cupboard}
  fridge: {room: kitchen, kind: contact, object: Fridge}
