# How a simulated resident lives.
# A range such as `5-20 s` or `06:30-07:45` is drawn from anew each time.
#
# The keys of an activity's step:
#   use, at, near    operate a thing, be at it, or be in its room
#   anywhere, out    be in a random room, or out of the home
#   do, one_of       do another activity, or one of several
#   for, chance      how long the step takes, and how likely it is
#   runs             how long the thing goes on by itself afterwards
#   with             a thing that runs, or is carried, throughout
#   posture, stir    the posture, and the mean time between visible movements

rise: 06:20-07:50
lie_in: 0-70 min          # later on Saturday and Sunday
bedtime: 22:00-23:40

sleep: {label: Sleeping, use: Bed, posture: Lying, stir: 20 min}
night: {do: night_toilet, times: [0, 0, 1, 1, 1, 2]}
on_rising: morning
before_bed: evening

# Where things are in a home that has no sensor on them, and how they work.
things:
  Bed: {rooms: [Bedroom], personal: true}
  Wardrobe: {rooms: [Bedroom]}
  Sofa: {rooms: [LivingRoom], also: {Chair: [LivingRoom]}, personal: true}
  Television: {rooms: [LivingRoom], watts: 90}
  Phone: {rooms: [LivingRoom, Hall]}
  Window: {rooms: [Bedroom, LivingRoom]}
  Desk: {rooms: [Office, LivingRoom], also: {Chair: [Office, Bedroom]}, personal: true}
  DiningChair: {rooms: [DiningRoom, Kitchen], also: {Chair: [DiningRoom, Kitchen]}, personal: true}
  Toilet: {rooms: [ToiletRoom, Bathroom]}
  Shower: {rooms: [Bathroom], also: {Bathtub: [Bathroom]}, door: true}
  Basin: {rooms: [Bathroom, ToiletRoom]}
  BathroomCabinet: {rooms: [Bathroom]}
  MedicineBox: {rooms: [Kitchen, Bathroom]}
  KitchenTap: {rooms: [Kitchen]}
  Fridge: {rooms: [Kitchen]}
  Freezer: {rooms: [Kitchen]}
  Cupboard: {rooms: [Kitchen]}
  CutleryDrawer: {rooms: [Kitchen]}
  Bin: {rooms: [Kitchen]}
  Stove: {rooms: [Kitchen], watts: 1600}
  Toaster: {rooms: [Kitchen], watts: 850}
  Kettle: {rooms: [Kitchen], watts: 2000}
  Microwave: {rooms: [Kitchen], watts: 1100, door: true}
  Dishwasher: {rooms: [Kitchen], watts: 1200, door: true}
  WashingMachine: {rooms: [Bathroom, Kitchen], watts: 600, door: true}
  Keys: {rooms: [Hall]}
  FrontDoor: {rooms: [Hall]}

# Appointments, kept in this order. One that is over 90 minutes late is skipped.
day:
  - {do: laundry, at: 08:45-10:00, chance: 0.3}
  - {do: errand, at: 09:30-11:00, chance: 0.55, days: [Mon, Tue, Wed, Thu, Fri, Sat]}
  - {do: day_out, at: 10:00-11:30, chance: 0.5, days: [Sun], together: true}
  - {do: lunch, at: 12:10-13:20, chance: 0.95, together: true}
  - {do: nap, at: 13:30-14:30, chance: 0.3}
  - {do: errand, at: 14:30-16:00, chance: 0.5, together: true}
  - {do: snack, at: 15:30-16:45, chance: 0.55}
  - {do: dinner, at: 17:45-19:10, together: true}
  - {do: bin_out, at: 19:15-20:15, chance: 0.2}
  - {do: snack, at: 20:30-21:30, chance: 0.35}

# What comes up between other things, this long after it was last done.
needs:
  toilet: 130-240 min
  drink: 170-330 min

# What fills the rest of the day, by weight. A pastime is cut short by the next appointment.
pastimes:
  - {do: read, weight: 4}
  - {do: television, weight: 2, hours: 09:00-18:00}
  - {do: television, weight: 12, hours: 18:00-23:59}
  - {do: desk_work, weight: 2.5, hours: 08:30-17:30}
  - {do: phone_call, weight: 0.8, hours: 09:00-21:00}
  - {do: tidy, weight: 2, hours: 07:00-20:00}
  - {do: look_in_fridge, weight: 0.3}
  - {do: answer_door, weight: 0.25, hours: 09:00-18:00}

activities:
  morning:
    steps:
      - {do: toilet, chance: 0.9}
      - {use: Window, for: 4-8 s, runs: 10-40 min, chance: 0.4}
      - {do: shower, chance: 0.65}
      - {do: groom}
      - {do: dress}
      - {do: make_breakfast}
      - {do: eat_lightly}
      - {do: medicine, chance: 0.93}
      - {do: wash_up, chance: 0.3}
  evening:
    steps:
      - {do: medicine, chance: 0.85}
      - {do: toilet, chance: 0.85}
      - {do: groom, chance: 0.95}
      - {do: dress, chance: 0.7}

  toilet:
    label: Toileting
    private: true
    steps:
      - {at: Toilet, for: 40-200 s, posture: Sitting, stir: 25 s}
      - {at: Toilet, for: 2-6 min, posture: Sitting, stir: 60 s, chance: 0.15}
      - {use: Toilet, for: 3-6 s, runs: 20-45 s, chance: 0.97}
      - {use: Basin, for: 8-25 s, chance: 0.85}
  night_toilet:
    label: Toileting
    private: true
    steps:
      - {at: Toilet, for: 50-180 s, posture: Sitting, stir: 35 s}
      - {use: Toilet, for: 3-6 s, runs: 20-45 s, chance: 0.75}
      - {use: Basin, for: 6-15 s, chance: 0.5}
  shower:
    label: Showering
    private: true
    steps:
      - {near: Shower, for: 20-60 s}
      - {use: Shower, for: 4-12 min, stir: 8 s}
      - {near: Shower, for: 60-150 s}
  groom:
    label: Grooming
    private: true
    steps:
      - {use: BathroomCabinet, for: 4-15 s, chance: 0.7}
      - {use: Basin, for: 5-15 s}
      - {at: Basin, for: 80-170 s, stir: 12 s}
      - {use: Basin, for: 15-60 s}
      - {at: Basin, for: 30-240 s, chance: 0.6, stir: 12 s}
      - {use: BathroomCabinet, for: 4-12 s, chance: 0.5}
  dress:
    label: Dressing
    steps:
      - {use: Wardrobe, for: 15-70 s}
      - {near: Wardrobe, for: 60-200 s}
      - {use: Bed, for: 30-90 s, posture: Sitting, chance: 0.35}   # to pull socks on
      - {use: Wardrobe, for: 5-25 s, chance: 0.5}
  medicine:
    label: TakingMedicine
    steps:
      - {use: MedicineBox, for: 15-50 s}
      - {use: KitchenTap, for: 3-7 s, chance: 0.7}
      - {for: 10-25 s}

  lunch:
    steps:
      - {one_of: [make_sandwich, make_sandwich, heat_up, cook]}
      - {do: eat_lightly}
      - {do: wash_up, chance: 0.35}
  dinner:
    steps:
      - {one_of: [cook, cook, cook, heat_up]}
      - {do: eat}
      - {one_of: [wash_up, wash_up, load_dishwasher], chance: 0.9}
  make_breakfast:
    label: PreparingMeal
    steps:
      - {do: boil_water, chance: 0.85}
      - {use: Cupboard, for: 5-20 s}
      - {use: Fridge, for: 6-25 s}
      - {use: Toaster, for: 5-12 s, runs: 100-180 s, chance: 0.6}
      - {use: CutleryDrawer, for: 3-8 s}
      - {near: Cupboard, for: 2-6 min}
      - {use: Fridge, for: 4-12 s, chance: 0.8}
  make_sandwich:
    label: PreparingMeal
    steps:
      - {use: Fridge, for: 8-30 s}
      - {use: Cupboard, for: 5-20 s}
      - {use: CutleryDrawer, for: 3-8 s}
      - {use: Toaster, for: 5-12 s, runs: 100-180 s, chance: 0.25}
      - {near: Cupboard, for: 3-7 min}
      - {use: Fridge, for: 5-15 s}
      - {use: Bin, for: 3-7 s, chance: 0.3}
  heat_up:
    label: PreparingMeal
    steps:
      - {use: Freezer, for: 8-30 s, chance: 0.6}
      - {use: Fridge, for: 6-20 s, chance: 0.7}
      - {near: Cupboard, for: 20-80 s}
      - {use: Microwave, for: 6-12 s, runs: 3-5 min}
      - {use: Cupboard, for: 5-15 s}
      - {use: CutleryDrawer, for: 3-8 s}
      - {near: Microwave, for: 5-6 min, stir: 30 s}
      - {use: Microwave, for: 4-10 s}
      - {use: Bin, for: 3-7 s, chance: 0.6}
  cook:
    label: PreparingMeal
    steps:
      - {use: Fridge, for: 10-40 s}
      - {use: Freezer, for: 8-25 s, chance: 0.3}
      - {use: Cupboard, for: 6-25 s}
      - {use: CutleryDrawer, for: 3-8 s}
      - {use: KitchenTap, for: 10-45 s}
      - {near: Cupboard, for: 3-9 min}
      - {use: Bin, for: 3-8 s, chance: 0.7}
      - {at: Stove, for: 3-8 min, with: Stove, stir: 10 s}
      - {use: Cupboard, for: 5-15 s, with: Stove, chance: 0.7}
      - {near: Stove, for: 3-12 min, with: Stove, stir: 25 s}
      - {use: Fridge, for: 5-15 s, with: Stove, chance: 0.5}
      - {at: Stove, for: 2-6 min, with: Stove, stir: 10 s}
      - {use: Cupboard, for: 5-15 s}
      - {near: Cupboard, for: 30-90 s}
  eat:
    label: Eating
    steps: [{use: DiningChair, for: 15-35 min, posture: Sitting, stir: 35 s}]
  eat_lightly:
    label: Eating
    steps: [{use: DiningChair, for: 8-22 min, posture: Sitting, stir: 35 s}]
  snack:
    label: Snacking
    steps:
      - {one_of: [from_cupboard, from_cupboard, from_fridge]}
      - {near: Cupboard, for: 30-150 s}
      - {use: Bin, for: 3-6 s, chance: 0.25}
  from_cupboard:
    steps: [{use: Cupboard, for: 6-25 s}]
  from_fridge:
    steps: [{use: Fridge, for: 6-25 s}, {use: CutleryDrawer, for: 3-6 s, chance: 0.5}]
  drink:
    label: Drinking
    steps: [{one_of: [tea, tea, cold_drink]}]
  tea:
    steps:
      - {do: boil_water}
      - {use: Cupboard, for: 5-15 s}
      - {near: Kettle, for: 170-240 s, stir: 25 s}
      - {use: Kettle, for: 6-12 s}
      - {use: Fridge, for: 5-12 s, chance: 0.5}
  cold_drink:
    steps:
      - {use: Cupboard, for: 4-10 s}
      - {use: Fridge, for: 6-18 s, chance: 0.5}
      - {use: KitchenTap, for: 4-9 s, chance: 0.6}
      - {near: Cupboard, for: 20-70 s}
  boil_water:
    steps:
      - {use: KitchenTap, for: 5-12 s, chance: 0.8}
      - {use: Kettle, for: 4-8 s, runs: 100-170 s}

  wash_up:
    label: WashingDishes
    steps:
      - {use: Bin, for: 4-12 s, chance: 0.5}
      - {use: KitchenTap, for: 40-100 s}
      - {at: KitchenTap, for: 2-6 min}
      - {use: KitchenTap, for: 30-120 s}
      - {at: KitchenTap, for: 1-3 min}
      - {use: Cupboard, for: 10-30 s, chance: 0.6}
      - {use: CutleryDrawer, for: 5-15 s, chance: 0.6}
  load_dishwasher:
    label: WashingDishes
    steps:
      - {use: Bin, for: 4-12 s, chance: 0.6}
      - {use: KitchenTap, for: 15-50 s}
      - {use: Dishwasher, for: 60-180 s, runs: 70-120 min}
  laundry:
    label: DoingLaundry
    steps:
      - {near: Wardrobe, for: 30-90 s}
      - {use: WashingMachine, for: 60-180 s, runs: 55-100 min}

  errand:
    steps: [{do: leave}, {do: out_briefly}, {do: come_home}]
  day_out:
    steps: [{do: leave}, {do: out_long}, {do: come_home}]
  leave:
    steps:
      - {do: toilet, chance: 0.4}
      - {near: FrontDoor, for: 40-150 s}
      - {use: Keys, for: 2-4 s}
      - {use: FrontDoor, for: 5-15 s, with: Keys}
  out_briefly:
    label: Away
    steps: [{out: true, for: 25-150 min, with: Keys}]
  out_long:
    label: Away
    steps: [{out: true, for: 3-6 h, with: Keys}]
  come_home:
    steps:
      - {use: FrontDoor, for: 6-25 s, with: Keys}
      - {near: FrontDoor, for: 25-90 s}
      - {do: put_shopping_away, chance: 0.3}

  nap:
    label: Napping
    steps: [{one_of: [nap_in_bed, nap_in_bed, nap_on_sofa]}]
  nap_in_bed:
    steps: [{use: Bed, for: 25-80 min, posture: Lying, stir: 20 min}]
  nap_on_sofa:
    steps: [{use: Sofa, for: 20-50 min, posture: Lying, stir: 20 min}]
  read:
    label: Relaxing
    steps: [{use: Sofa, for: 20-70 min, posture: Sitting, stir: 150 s}]
  television:
    label: WatchingTV
    steps: [{use: Sofa, for: 30-110 min, posture: Sitting, stir: 200 s, with: Television}]
  desk_work:
    label: DeskWork
    steps: [{use: Desk, for: 20-80 min, posture: Sitting, stir: 60 s}]
  phone_call:
    label: Phoning
    steps: [{use: Phone, for: 2-20 min, stir: 30 s}]

  # Life that has no label. It sets off the same sensors, as it does in a real home.
  tidy:
    steps:
      - {anywhere: true, for: 1-5 min}
      - {anywhere: true, for: 20-180 s, chance: 0.7}
      - {anywhere: true, for: 20-180 s, chance: 0.4}
  look_in_fridge:
    steps: [{use: Fridge, for: 4-12 s}]
  put_shopping_away:
    steps:
      - {use: Fridge, for: 20-60 s}
      - {use: Cupboard, for: 15-50 s}
      - {use: Freezer, for: 8-25 s, chance: 0.4}
  answer_door:
    steps: [{use: FrontDoor, for: 20-120 s}]
  bin_out:
    steps:
      - {use: Bin, for: 20-50 s}
      - {use: FrontDoor, for: 5-10 s}
      - {out: true, for: 60-150 s}
      - {use: FrontDoor, for: 5-10 s}

# What `--coarse` writes in place of each label. A label that is not listed is left out.
coarse:
  Sleeping: Sleeping
  Napping: Sleeping
  Away: Away
  Toileting: Toileting
  Showering: Showering
  Grooming: Grooming
  PreparingMeal: Meal
  Eating: Meal
  Snacking: Meal
  Drinking: Meal
  Relaxing: Relaxing
  WatchingTV: Relaxing
  HavingVisitor: HavingVisitor

# Labels that are true of the home only while they are true of every resident.
everyone: [Away]
