\ Dairy ration
\ The crisp model, with the objective cost.
\ Written by teablend. Change the .tea model, not this file.
\
\ Amounts are in kg.
\   blend_S_P    finished amount of product P that comes from source S
\   made_P       finished amount of P

Minimize
 objective_cost:
   0.06 blend_maize_silage_ration + 0.17 blend_hay_ration
   + 0.22 blend_barley_ration + 0.46 blend_soybean_meal_ration
   + 0.33 blend_rapeseed_meal_ration + 0.25 blend_limestone_ration

Subject To
\ product ration: the amount made is the sum of its parts
 mix_ration:
   blend_maize_silage_ration + blend_hay_ration
   + blend_barley_ration + blend_soybean_meal_ration
   + blend_rapeseed_meal_ration + blend_limestone_ration
   - made_ration = 0
\ source maize_silage: supply
 supply_maize_silage:
   blend_maize_silage_ration <= 4000
\ source hay: supply
 supply_hay:
   blend_hay_ration <= 700
\ source rapeseed_meal: supply
 supply_rapeseed_meal:
   blend_rapeseed_meal_ration <= 400
\ product ration: limit dry matter: total(dry_matter) == 2640
 limit_ration_dry_matter_2_is:
   0.33 blend_maize_silage_ration + 0.86 blend_hay_ration
   + 0.87 blend_barley_ration + 0.88 blend_soybean_meal_ration
   + 0.89 blend_rapeseed_meal_ration + 0.99 blend_limestone_ration = 2640
\ product ration: limit protein in DM: protein / dry_matter >= 0.17
 limit_ration_protein_in_DM_min:
   - 0.0301 blend_maize_silage_ration - 0.0262 blend_hay_ration
   - 0.0429 blend_barley_ration + 0.3004 blend_soybean_meal_ration
   + 0.1887 blend_rapeseed_meal_ration - 0.1683 blend_limestone_ration >= 0
\ product ration: limit fibre in DM: fibre / dry_matter >= 0.3
 limit_ration_fibre_in_DM_min:
   0.041 blend_maize_silage_ration + 0.222 blend_hay_ration
   - 0.091 blend_barley_ration - 0.154 blend_soybean_meal_ration
   + 0.003 blend_rapeseed_meal_ration - 0.297 blend_limestone_ration >= 0
\ product ration: limit fibre in DM: fibre / dry_matter <= 0.38
 limit_ration_fibre_in_DM_max:
   0.0146 blend_maize_silage_ration + 0.1532 blend_hay_ration
   - 0.1606 blend_barley_ration - 0.2244 blend_soybean_meal_ration
   - 0.0682 blend_rapeseed_meal_ration - 0.3762 blend_limestone_ration <= 0
\ product ration: limit energy in DM: energy / dry_matter >= 11.2
 limit_ration_energy_in_DM_min:
   - 0.0959999999999996 blend_maize_silage_ration - 2.032 blend_hay_ration
   + 1.556 blend_barley_ration + 2.044 blend_soybean_meal_ration
   + 0.432 blend_rapeseed_meal_ration - 11.088 blend_limestone_ration >= 0
\ product ration: limit Ca to P: calcium / phosphorus >= 1.5
 limit_ration_Ca_to_P_min:
   - 0.00025 blend_maize_silage_ration + 0.0027 blend_hay_ration
   - 0.00465 blend_barley_ration - 0.0063 blend_soybean_meal_ration
   - 0.009 blend_rapeseed_meal_ration + 0.37 blend_limestone_ration >= 0
\ product ration: limit Ca to P: calcium / phosphorus <= 2.2
 limit_ration_Ca_to_P_max:
   - 0.00074 blend_maize_silage_ration + 0.00116 blend_hay_ration
   - 0.0071 blend_barley_ration - 0.01064 blend_soybean_meal_ration
   - 0.0167 blend_rapeseed_meal_ration + 0.37 blend_limestone_ration <= 0
\ product ration: limit share(forage) >= 0.6
 limit_ration_share_forage_min:
   blend_maize_silage_ration + blend_hay_ration
   - 0.6 made_ration >= 0

End
