\ Steel from whole ingots
\ The crisp model, with the objective cost.
\ Written by teablend. Change the .tea model, not this file.
\
\ Amounts are in t.
\   blend_S_P    finished amount of product P that comes from source S
\   made_P       finished amount of P
\   lots_S       number of lots of S bought

Minimize
 objective_cost:
   350 blend_ingot_1_steel + 330 blend_ingot_2_steel + 310 blend_ingot_3_steel
   + 280 blend_ingot_4_steel + 500 blend_alloy_1_steel + 450 blend_alloy_2_steel
   + 400 blend_alloy_3_steel + 100 blend_scrap_steel

Subject To
\ product steel: the amount made is the sum of its parts
 mix_steel:
   blend_ingot_1_steel + blend_ingot_2_steel + blend_ingot_3_steel
   + blend_ingot_4_steel + blend_alloy_1_steel + blend_alloy_2_steel
   + blend_alloy_3_steel + blend_scrap_steel - made_steel = 0
\ product steel: demand
 demand_steel:
   made_steel = 25
\ source ingot_1: supply
 supply_ingot_1:
   blend_ingot_1_steel <= 5
\ source ingot_1: whole lots
 lot_ingot_1:
   blend_ingot_1_steel - 5 lots_ingot_1 = 0
\ source ingot_2: supply
 supply_ingot_2:
   blend_ingot_2_steel <= 3
\ source ingot_2: whole lots
 lot_ingot_2:
   blend_ingot_2_steel - 3 lots_ingot_2 = 0
\ source ingot_3: supply
 supply_ingot_3:
   blend_ingot_3_steel <= 4
\ source ingot_3: whole lots
 lot_ingot_3:
   blend_ingot_3_steel - 4 lots_ingot_3 = 0
\ source ingot_4: supply
 supply_ingot_4:
   blend_ingot_4_steel <= 6
\ source ingot_4: whole lots
 lot_ingot_4:
   blend_ingot_4_steel - 6 lots_ingot_4 = 0
\ product steel: limit carbon == 0.05
 limit_steel_carbon_is:
   0.05 blend_ingot_1_steel + 0.04 blend_ingot_2_steel + 0.05 blend_ingot_3_steel
   + 0.03 blend_ingot_4_steel + 0.08 blend_alloy_1_steel + 0.07 blend_alloy_2_steel
   + 0.06 blend_alloy_3_steel + 0.03 blend_scrap_steel - 0.05 made_steel = 0
\ product steel: limit molybdenum == 0.05
 limit_steel_molybdenum_is:
   0.03 blend_ingot_1_steel + 0.03 blend_ingot_2_steel + 0.04 blend_ingot_3_steel
   + 0.04 blend_ingot_4_steel + 0.06 blend_alloy_1_steel + 0.07 blend_alloy_2_steel
   + 0.08 blend_alloy_3_steel + 0.09 blend_scrap_steel - 0.05 made_steel = 0

Generals
 lots_ingot_1
 lots_ingot_2
 lots_ingot_3
 lots_ingot_4

End
