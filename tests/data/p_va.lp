\ orbitspares model, format 1. P_VA: pick the design that bears the highest auxiliary launch price,
\   c_auxiliary, within the budget. price_* is that price on the picked design and 0 on the others.
\ Instance: Case study 3: what an auxiliary launch is worth
\ Its 3 rows are feasible designs that no other beats, of 3,716 searched: n_parking 6; h_parking_km
\   750; r1 3, 4; r2 -2 to 20; q1 2 to 4; q2 1, 2; k_r 1 to 20; k_q 1 to 40; alpha_w 1. It holds for
\   the paper's equations and the dual strategy. It covers only dual designs that keep the side rules
\   plane_cycle (r1 at most a cycle's mean order, q1 + q2 * p2) and parking_cycle (k_r at most k_q).
\   problem.model = "extended" lifts them for one channel.
\ Units: costs in M$ a year, prices in M$ a launch, fill rates from 0 to 1, altitudes in km.
\ Each binary pick_* is one design: n parking orbits at altitude h, then R1, R2, Q1, Q2, k_R, k_Q and
\   alpha_w. m is a minus sign. The CSV of the same name lists each one's metrics.
\ Every row already meets reorder_gap, primary_capacity, auxiliary_capacity and its strategy's side
\   rules.
\ Exact edits: tighten the right-hand side of plane_fill_rate, parking_fill_rate, auxiliary_share,
\   budget, max_price, price_cutoff.
\ Not exact: loosening a constraint or changing the objective, removing a design, or bounding any
\   other quantity. The designs that those would need are not here. Change the instance and export
\   again.
\ Designs past the cut-off constraint are left out. An edit that needs one is infeasible here.

max 
willingness_to_pay:
+1 c_auxiliary

s.t.

choose_one:
+1.0 pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
+1.0 pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
+1.0 pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
= 1

price_split:
-1 c_auxiliary
+1 price_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
+1 price_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
+1 price_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
= 0

price_link_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1:
-4.213169647759251 pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
+1 price_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
<= 0

price_link_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1:
-4.170809510578166 pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
+1 price_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
<= 0

price_link_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1:
-4.157944113428252 pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
+1 price_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
<= 0

plane_fill_rate:
+0.9876295400532512 pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
+0.9853748386326384 pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
+0.9817933428764549 pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
>= 0.98

parking_fill_rate:
+0.9852851583436003 pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
+0.9824796699976966 pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
+0.9853209985352137 pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
>= 0.98

auxiliary_share:
+15.18982423847154 pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
+4.558481740284709 pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
+5.915673401613078 pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
>= 2.0

budget:
+636.4446644783432 pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
+803.5576533841848 pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
+772.5791994533963 pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
+69.0646211156242 price_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
+29.69878537927475 price_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
+37.241104309989275 price_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
<= 927.4256298966837

max_price:
+1 c_auxiliary
<= 5.0

price_cutoff:
+1 c_auxiliary
>= 4.157944113428252

bounds
   0 <= c_auxiliary <= +inf
   0 <= pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 <= 1
   0 <= pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 <= 1
   0 <= pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 <= 1
   0 <= price_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1 <= +inf
   0 <= price_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1 <= +inf
   0 <= price_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1 <= +inf
binary
  pick_n6_h750_r1_3_r2_2_q1_2_q2_2_kr10_kq20_a1
  pick_n6_h750_r1_3_r2_1_q1_4_q2_2_kr8_kq10_a1
  pick_n6_h750_r1_3_r2_1_q1_3_q2_2_kr10_kq13_a1
end
