\ Thai tea company
\ The fuzzy auxiliary model: method priority, gamma 0.99, floor 0.5.
\ Written by teablend. Change the .tea model, not this file.
\
\ Amounts are in multiples of 1000 kg.
\   blend_S_P    finished amount of product P that comes from source S
\   made_P       finished amount of P
\   ot_J         input of process J in overtime
\   over_P_Q     how far P's average of quality Q lies above its target
\   under_P_Q    how far it lies below
\   mu_K         satisfaction with objective K, from 0 to 1

Maximize
 objective_satisfaction:
   0.99 lambda_0 + 0.01 lambda_1

Subject To
\ product oolong: the amount made is the sum of its parts
 mix_oolong:
   blend_garden_1_oolong + blend_garden_2_oolong + blend_garden_3_oolong
   + blend_garden_4_oolong + blend_garden_5_oolong + blend_garden_6_oolong
   - made_oolong = 0
\ product oolong: demand
 demand_oolong:
   made_oolong = 8.8
\ product black: the amount made is the sum of its parts
 mix_black:
   blend_garden_1_black + blend_garden_2_black + blend_garden_3_black
   + blend_garden_4_black + blend_garden_5_black + blend_garden_6_black
   + blend_fermenter_1_black + blend_fermenter_2_black - made_black = 0
\ product black: demand
 demand_black:
   made_black = 12
\ source garden_1: supply
 supply_garden_1:
   4.34027777777778 blend_garden_1_oolong + 5.78703703703704 blend_garden_1_black <= 20
\ source garden_2: supply
 supply_garden_2:
   4.34027777777778 blend_garden_2_oolong + 5.78703703703704 blend_garden_2_black <= 20
\ source garden_3: supply
 supply_garden_3:
   4.34027777777778 blend_garden_3_oolong + 5.78703703703704 blend_garden_3_black <= 30
\ source garden_4: supply
 supply_garden_4:
   4.34027777777778 blend_garden_4_oolong + 5.78703703703704 blend_garden_4_black <= 30
\ source garden_5: supply
 supply_garden_5:
   4.34027777777778 blend_garden_5_oolong + 5.78703703703704 blend_garden_5_black <= 30
\ source garden_6: supply
 supply_garden_6:
   4.34027777777778 blend_garden_6_oolong + 5.78703703703704 blend_garden_6_black <= 30
\ source fermenter_1: supply
 supply_fermenter_1:
   1.25 blend_fermenter_1_black <= 20
\ source fermenter_2: supply
 supply_fermenter_2:
   1.25 blend_fermenter_2_black <= 20
\ process withering: overtime, at 5 more a unit, is part of its input
 ot_part_withering:
   - 4.34027777777778 blend_garden_1_oolong - 4.34027777777778 blend_garden_2_oolong - 4.34027777777778 blend_garden_3_oolong
   - 4.34027777777778 blend_garden_4_oolong - 4.34027777777778 blend_garden_5_oolong - 4.34027777777778 blend_garden_6_oolong
   - 5.78703703703704 blend_garden_1_black - 5.78703703703704 blend_garden_2_black - 5.78703703703704 blend_garden_3_black
   - 5.78703703703704 blend_garden_4_black - 5.78703703703704 blend_garden_5_black - 5.78703703703704 blend_garden_6_black
   + ot_withering <= 0
\ process withering: capacity
 capacity_withering:
   4.34027777777778 blend_garden_1_oolong + 4.34027777777778 blend_garden_2_oolong + 4.34027777777778 blend_garden_3_oolong
   + 4.34027777777778 blend_garden_4_oolong + 4.34027777777778 blend_garden_5_oolong + 4.34027777777778 blend_garden_6_oolong
   + 5.78703703703704 blend_garden_1_black + 5.78703703703704 blend_garden_2_black + 5.78703703703704 blend_garden_3_black
   + 5.78703703703704 blend_garden_4_black + 5.78703703703704 blend_garden_5_black + 5.78703703703704 blend_garden_6_black
   - ot_withering <= 40
\ process withering: overtime
 overtime_withering:
   ot_withering <= 10
\ process rolling: overtime, at 4 more a unit, is part of its input
 ot_part_rolling:
   - 1.73611111111111 blend_garden_1_oolong - 1.73611111111111 blend_garden_2_oolong - 1.73611111111111 blend_garden_3_oolong
   - 1.73611111111111 blend_garden_4_oolong - 1.73611111111111 blend_garden_5_oolong - 1.73611111111111 blend_garden_6_oolong
   - 2.31481481481481 blend_garden_1_black - 2.31481481481481 blend_garden_2_black - 2.31481481481481 blend_garden_3_black
   - 2.31481481481481 blend_garden_4_black - 2.31481481481481 blend_garden_5_black - 2.31481481481481 blend_garden_6_black
   + ot_rolling <= 0
\ process rolling: capacity
 capacity_rolling:
   1.73611111111111 blend_garden_1_oolong + 1.73611111111111 blend_garden_2_oolong + 1.73611111111111 blend_garden_3_oolong
   + 1.73611111111111 blend_garden_4_oolong + 1.73611111111111 blend_garden_5_oolong + 1.73611111111111 blend_garden_6_oolong
   + 2.31481481481481 blend_garden_1_black + 2.31481481481481 blend_garden_2_black + 2.31481481481481 blend_garden_3_black
   + 2.31481481481481 blend_garden_4_black + 2.31481481481481 blend_garden_5_black + 2.31481481481481 blend_garden_6_black
   - ot_rolling <= 40
\ process rolling: overtime
 overtime_rolling:
   ot_rolling <= 10
\ process roasting: overtime, at 3 more a unit, is part of its input
 ot_part_roasting:
   - 1.5625 blend_garden_1_oolong - 1.5625 blend_garden_2_oolong - 1.5625 blend_garden_3_oolong
   - 1.5625 blend_garden_4_oolong - 1.5625 blend_garden_5_oolong - 1.5625 blend_garden_6_oolong
   + ot_roasting <= 0
\ process roasting: capacity
 capacity_roasting:
   1.5625 blend_garden_1_oolong + 1.5625 blend_garden_2_oolong + 1.5625 blend_garden_3_oolong
   + 1.5625 blend_garden_4_oolong + 1.5625 blend_garden_5_oolong + 1.5625 blend_garden_6_oolong
   - ot_roasting <= 25
\ process roasting: overtime
 overtime_roasting:
   ot_roasting <= 7.5
\ process fermenting: overtime, at 6 more a unit, is part of its input
 ot_part_fermenting:
   - 2.08333333333333 blend_garden_1_black - 2.08333333333333 blend_garden_2_black - 2.08333333333333 blend_garden_3_black
   - 2.08333333333333 blend_garden_4_black - 2.08333333333333 blend_garden_5_black - 2.08333333333333 blend_garden_6_black
   + ot_fermenting <= 0
\ process fermenting: capacity
 capacity_fermenting:
   2.08333333333333 blend_garden_1_black + 2.08333333333333 blend_garden_2_black + 2.08333333333333 blend_garden_3_black
   + 2.08333333333333 blend_garden_4_black + 2.08333333333333 blend_garden_5_black + 2.08333333333333 blend_garden_6_black
   - ot_fermenting <= 20
\ process fermenting: overtime
 overtime_fermenting:
   ot_fermenting <= 5
\ process blending: overtime, at 5 more a unit, is part of its input
 ot_part_blending:
   - 1.25 blend_garden_1_oolong - 1.25 blend_garden_2_oolong - 1.25 blend_garden_3_oolong
   - 1.25 blend_garden_4_oolong - 1.25 blend_garden_5_oolong - 1.25 blend_garden_6_oolong
   - 1.25 blend_garden_1_black - 1.25 blend_garden_2_black - 1.25 blend_garden_3_black
   - 1.25 blend_garden_4_black - 1.25 blend_garden_5_black - 1.25 blend_garden_6_black
   - 1.25 blend_fermenter_1_black - 1.25 blend_fermenter_2_black + ot_blending <= 0
\ process blending: capacity
 capacity_blending:
   1.25 blend_garden_1_oolong + 1.25 blend_garden_2_oolong + 1.25 blend_garden_3_oolong
   + 1.25 blend_garden_4_oolong + 1.25 blend_garden_5_oolong + 1.25 blend_garden_6_oolong
   + 1.25 blend_garden_1_black + 1.25 blend_garden_2_black + 1.25 blend_garden_3_black
   + 1.25 blend_garden_4_black + 1.25 blend_garden_5_black + 1.25 blend_garden_6_black
   + 1.25 blend_fermenter_1_black + 1.25 blend_fermenter_2_black - ot_blending <= 20
\ process blending: overtime
 overtime_blending:
   ot_blending <= 8
\ product oolong: target color
 target_oolong_color:
   8 blend_garden_1_oolong + blend_garden_2_oolong + 6 blend_garden_3_oolong
   + 2 blend_garden_4_oolong + 5 blend_garden_5_oolong + 4 blend_garden_6_oolong
   - 4 made_oolong - 8.8 over_oolong_color + 8.8 under_oolong_color = 0
\ product oolong: target coarseness
 target_oolong_coarseness:
   2 blend_garden_1_oolong + 3 blend_garden_2_oolong + 8 blend_garden_3_oolong
   + 5 blend_garden_4_oolong + 7 blend_garden_5_oolong + 5 blend_garden_6_oolong
   - 6 made_oolong - 8.8 over_oolong_coarseness + 8.8 under_oolong_coarseness = 0
\ product oolong: target softness
 target_oolong_softness:
   8 blend_garden_1_oolong + 7 blend_garden_2_oolong + 2 blend_garden_3_oolong
   + 6 blend_garden_4_oolong + 3 blend_garden_5_oolong + 5 blend_garden_6_oolong
   - 4 made_oolong - 8.8 over_oolong_softness + 8.8 under_oolong_softness = 0
\ product black: target color
 target_black_color:
   blend_garden_1_black + 3 blend_garden_2_black + 7 blend_garden_3_black
   + 4 blend_garden_4_black + 3 blend_garden_5_black + 6 blend_garden_6_black
   + 4 blend_fermenter_1_black + 5 blend_fermenter_2_black - 5 made_black
   - 12 over_black_color + 12 under_black_color = 0
\ product black: target coarseness
 target_black_coarseness:
   9 blend_garden_1_black + 8 blend_garden_2_black + 3 blend_garden_3_black
   + 4 blend_garden_4_black + 6 blend_garden_5_black + 5 blend_garden_6_black
   + 5 blend_fermenter_1_black + 5 blend_fermenter_2_black - 5 made_black
   - 12 over_black_coarseness + 12 under_black_coarseness = 0
\ product black: target softness
 target_black_softness:
   2 blend_garden_1_black + 3 blend_garden_2_black + 4 blend_garden_3_black
   + 5 blend_garden_4_black + 4 blend_garden_5_black + 5 blend_garden_6_black
   + 5 blend_fermenter_1_black + 7 blend_fermenter_2_black - 6 made_black
   - 12 over_black_softness + 12 under_black_softness = 0
\ objective cost: mu is 1 at 4766666.66667 and 0 at 5732450
 membership_cost:
   198.611111111111 blend_garden_1_oolong + 285.416666666667 blend_garden_2_oolong + 285.416666666667 blend_garden_3_oolong
   + 415.625 blend_garden_4_oolong + 415.625 blend_garden_5_oolong + 480.729166666667 blend_garden_6_oolong
   + 264.814814814815 blend_garden_1_black + 380.555555555556 blend_garden_2_black + 380.555555555556 blend_garden_3_black
   + 554.166666666667 blend_garden_4_black + 554.166666666667 blend_garden_5_black + 640.972222222222 blend_garden_6_black
   + 218.75 blend_fermenter_1_black + 243.75 blend_fermenter_2_black + 5 ot_withering
   + 4 ot_rolling + 3 ot_roasting + 6 ot_fermenting
   + 5 ot_blending + 965.783333333334 mu_cost <= 5732.45
\ objective deviation: mu is 1 at 0.143 and 0 at 7.33090909091
 membership_deviation:
   over_oolong_color + under_oolong_color + over_oolong_coarseness
   + under_oolong_coarseness + over_oolong_softness + under_oolong_softness
   + over_black_color + under_black_color + over_black_coarseness
   + under_black_coarseness + over_black_softness + under_black_softness
   + 7.18790909090909 mu_deviation <= 7.33090909090909
\ lambda_0 is at most every satisfaction
 least_cost:
   - mu_cost + lambda_0 <= 0
 least_deviation:
   - mu_deviation + lambda_0 <= 0
\ lambda_1 follows the first objective
 first_cost:
   - mu_cost + lambda_1 <= 0
\ the floor under the last objective
 floor_deviation:
   mu_deviation >= 0.5

Bounds
 0 <= mu_cost <= 1
 0 <= mu_deviation <= 1
 0 <= lambda_0 <= 1
 0 <= lambda_1 <= 1

End
